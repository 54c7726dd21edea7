using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Organizers.AdminKeys;

/// <param name="MayCreate">Whether the sign-in is recent enough.</param>
/// <param name="Secret">Of the key that was just made.</param>
public sealed record AdminKeysView(
    IReadOnlyList<AdminKeyRow> Keys,
    IReadOnlyList<Workshop> Workshops,
    DateTimeOffset Now,
    bool MayCreate,
    string? Secret
)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => nameof(AdminKeysView);
}

/// <summary>The only place where admin keys are made.</summary>
internal sealed class AdminKeyPages(
    AdminKeyBook book,
    WorkshopCatalog catalog,
    PortalOptions options,
    TimeProvider time
)
{
    public const string Url = "/admin/admin-keys";

    private const int SecretDigits = 48;

    private static readonly Dictionary<string, string> Labels = new()
    {
        ["name"] = "Name",
        ["scope"] = "It may",
        ["workshop"] = "Workshop",
        ["expires_at"] = "Expires",
    };

    public async Task<IResult> ShowAsync(AdminVisit visit, string? secret = null) =>
        Page.Show<AdminKeysPage, AdminKeysView>(
            new(
                await book.ListAsync(),
                [.. catalog.All.OrderBy(workshop => workshop.Slug, StringComparer.Ordinal)],
                time.GetUtcNow(),
                visit.Admin.IsFresh(time.GetUtcNow()),
                secret
            ),
            visit.Status
        );

    public async Task<IResult> CreateAsync(AdminVisit visit)
    {
        try
        {
            return await ShowAsync(visit, await CreateOnceAsync(visit));
        }
        catch (RefusedException refused)
        {
            return await visit.ShowAgainAsync(Feedback.Of(refused.Refusal, Labels), () => ShowAsync(visit));
        }
    }

    public async Task<IResult> RevokeAsync(AdminVisit visit) =>
        await book.RevokeAsync(visit.Id, visit.Admin.Actor) is { } key
            ? visit.Back(
                Url,
                Feedback.Done($"The admin key {key.Name} is revoked. The keys that it made go on working.")
            )
            : Page.NotFound;

    /// <summary>Gives the secret, which is the same when this session sends the same form again.</summary>
    private async Task<string> CreateOnceAsync(AdminVisit visit)
    {
        if (!visit.Admin.IsFresh(time.GetUtcNow()))
        {
            throw Refused.Forbidden(
                $"Making an admin key needs a sign-in from the last {AdminSession.FreshMinutes} minutes, "
                    + "with the root admin key or confirmed by the provider."
            );
        }

        var form = visit.Form;
        var name = FieldRules.Name("name", form["name"].ToString());
        var scopes = form["scope"].Aggregate(AdminScope.None, (all, one) => all | AdminScopes.Parse(one));
        var workshop = form["workshop"].ToString() is { Length: > 0 } slug
            ? catalog.Find(slug) ?? throw Refused.Invalid("workshop", "is not served here.")
            : null;
        var expiry = form["expires_at"].ToString() is { Length: > 0 } clock
            ? FieldRules.Moment("expires_at", $"{clock}Z")
            : (DateTimeOffset?)null;
        FieldRules.RequireFuture("expires_at", expiry, time.GetUtcNow());
        if (scopes == AdminScope.None)
        {
            throw Refused.Invalid("scope", "needs at least one tick.");
        }

        var sent = $"{visit.Admin.Id} {FormToken.Of(form)} {scopes} {workshop?.Slug} {expiry:O} {name}";
        var secret = AdminKeyBook.SecretStart + KeyRing.Fingerprint(options, "admin keys", sent)[..SecretDigits];
        return
            await book.CreateOnceAsync(secret, name, scopes, workshop?.Slug, expiry, visit.Admin.Actor)
                is { RevokedAt: null }
            ? secret
            : throw Refused.BadRequest("This form made a key that is now revoked. Send it again if you want another.");
    }
}
