using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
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
    IFormCollection Typed,
    Complaint? Complaint,
    string? Secret,
    Done? Done
)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => nameof(AdminKeysView);
}

/// <summary>The only place where admin keys are made.</summary>
internal sealed class AdminKeyPages(AdminKeyBook book, WorkshopCatalog catalog, TimeProvider time)
{
    public const string Url = "/admin/admin-keys";

    private static readonly Dictionary<string, string> Labels = new()
    {
        ["name"] = "Name",
        ["scope"] = "It may",
        ["workshop"] = "Workshop",
        ["expires_at"] = "Expires (UTC)",
    };

    public async Task<IResult> ShowAsync(AdminVisit visit, Refusal? refusal = null, string? secret = null) =>
        Page.Show<AdminKeysPage, AdminKeysView>(
            new(
                await book.ListAsync(),
                [.. catalog.All.OrderBy(workshop => workshop.Slug, StringComparer.Ordinal)],
                time.GetUtcNow(),
                visit.Admin.IsFresh(time.GetUtcNow()),
                refusal is null ? FormCollection.Empty : visit.Form,
                refusal is null ? null : Complaint.Of(refusal, Labels),
                secret,
                visit.Done
            ),
            refusal?.Status
        );

    public async Task<IResult> CreateAsync(AdminVisit visit)
    {
        try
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
            return scopes == AdminScope.None
                ? throw Refused.Invalid("scope", "needs at least one tick.")
                : await ShowAsync(
                    visit,
                    secret: await book.CreateAsync(name, scopes, workshop?.Slug, expiry, visit.Admin.Actor)
                );
        }
        catch (RefusedException refused)
        {
            return await ShowAsync(visit, refused.Refusal);
        }
    }

    public async Task<IResult> RevokeAsync(AdminVisit visit) =>
        await book.RevokeAsync(visit.Id, visit.Admin.Actor) is null
            ? Page.NotFound
            : ActionResults.Back(Url, Done.Revoked);
}
