using System.Net.Http.Json;
using System.Security.Claims;
using System.Text.Json;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OAuth;
using Microsoft.AspNetCore.Authentication.OAuth.Claims;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Minter.ClaimPortal.Operations.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>Brings what providers say of a person to one shape, in which every email is a verified one.</summary>
internal static class ProviderClaims
{
    public const string Subject = "sub";
    public const string Name = "name";

    /// <summary>There may be several, the person's main one first.</summary>
    public const string Email = "email";

    /// <summary>In Unix seconds: when the provider last asked for the person's credentials.</summary>
    public const string AuthTime = "auth_time";

    /// <summary>Why there is no email, for the organizer.</summary>
    public const string Lack = "lack";

    private const string Verified = "email_verified";

    /// <summary>What Microsoft Entra sends in the place of <see cref="Verified"/>.</summary>
    private const string DomainVerified = "xms_edov";

    // Emails travel in a cookie, whose size is limited.
    private const int MostEmails = 20;

    public static async Task AddFromGitHubAsync(OAuthCreatingTicketContext context)
    {
        using var request = new HttpRequestMessage(
            HttpMethod.Get,
            $"{context.Options.UserInformationEndpoint}/emails?per_page=100"
        );
        request.Headers.Authorization = new("Bearer", context.AccessToken);
        using var response = await context.Backchannel.SendAsync(request, context.HttpContext.RequestAborted);
        var emails = await response
            .EnsureSuccessStatusCode()
            .Content.ReadFromJsonAsync<List<GitHubEmail>>(context.HttpContext.RequestAborted);
        var verified = (emails ?? []).FindAll(email => email.Verified && (email.Primary || !email.IsStandIn));
        context.Principal = Keep(
            context.Scheme.Name,
            context.User.GetString("id"),
            context.User.GetString("name") is { Length: > 0 } name ? name : context.User.GetString("login"),
            [
                .. verified
                    .OrderBy(email => !email.Primary)
                    .Take(MostEmails)
                    .Select(email => new Claim(Email, email.Email)),
                new(Lack, "A GitHub account has no verified email."),
            ]
        );
    }

    /// <summary>Providers can send hundreds of claims, more than a cookie holds.</summary>
    public static Task KeepFromOidcAsync(TicketReceivedContext context, bool trustsEmails)
    {
        var given = context.Principal!;
        context.Principal = Keep(
            ((OpenIdConnectOptions)context.Options).Authority!,
            given.FindFirstValue(Subject),
            given.FindFirstValue(Name),
            [EmailOrItsLack(given, trustsEmails), new(AuthTime, given.FindFirstValue(AuthTime) ?? "")]
        );
        return Task.CompletedTask;
    }

    private static Claim EmailOrItsLack(ClaimsPrincipal given, bool trustsEmails)
    {
        const string OrTrust = "If nobody can choose their own email there, set MINTER_OIDC_TRUST_EMAILS=true.";
        var verdict = (given.FindFirstValue(Verified) ?? given.FindFirstValue(DomainVerified))?.ToLowerInvariant();
        return given.FindFirstValue(Email) switch
        {
            null or "" => new(
                Lack,
                "The OIDC provider sent no email. Give the account one, and let the client have the email claim."
            ),
            var email when trustsEmails || verdict is "true" or "1" => new(Email, email),
            _ when verdict is null => new(
                Lack,
                $"The OIDC provider sent neither {Verified} nor {DomainVerified}. "
                    + $"At Microsoft Entra, add {DomainVerified} to the ID token's optional claims. {OrTrust}"
            ),
            _ => new(Lack, $"The OIDC provider says that the email is not verified. {OrTrust}"),
        };
    }

    // A subject names a person only together with its issuer.
    private static ClaimsPrincipal Keep(string issuer, string? subject, string? name, Claim[] more) =>
        new(
            new ClaimsIdentity(
                [new(Subject, subject ?? ""), new(Name, Wording.Line(name, Person.MaxNameLength)), .. more],
                issuer
            )
        );

    /// <summary>Takes the email and its verification from the user info together, so that no address gets another's verification.</summary>
    internal sealed class EmailWithItsVerification() : ClaimAction(Email, ClaimValueTypes.String)
    {
        public override void Run(JsonElement userData, ClaimsIdentity identity, string issuer)
        {
            if (userData.GetString(Email) is { } email && userData.GetString(Verified) is { } verified)
            {
                identity.FindAll(claim => claim.Type is Email or Verified).ToList().ForEach(identity.RemoveClaim);
                identity.AddClaims([new(Email, email), new(Verified, verified)]);
            }
        }
    }

    private sealed record GitHubEmail(string Email, bool Primary, bool Verified)
    {
        /// <summary>GitHub lists the address that hides a person's own as verified, though it is no mailbox.</summary>
        public bool IsStandIn => Email.EndsWith("@users.noreply.github.com", StringComparison.OrdinalIgnoreCase);
    }
}
