using System.Net.Http.Json;
using System.Security.Claims;
using System.Text.Json;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OAuth;
using Microsoft.AspNetCore.Authentication.OAuth.Claims;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Minter.ClaimPortal.Operations.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>Brings what providers say of a person to one shape, in which an email is a verified one.</summary>
internal static class ProviderClaims
{
    public const string Subject = "sub";
    public const string Name = "name";
    public const string Email = "email";
    private const string Verified = "email_verified";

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
        var primary = emails?.Find(email => email.Primary);
        context.Identity!.AddClaims([
            new(Subject, context.User.GetString("id") ?? ""),
            new(
                Name,
                context.User.GetString("name") is { Length: > 0 } name ? name : context.User.GetString("login") ?? ""
            ),
            new(Email, primary?.Email ?? ""),
            new(Verified, (primary?.Verified ?? false).ToString()),
        ]);
    }

    /// <summary>Providers can send hundreds of claims, more than a cookie holds.</summary>
    public static Task KeepWhatIsNeededAsync(TicketReceivedContext context)
    {
        var given = context.Principal!;
        var isVerified = bool.TryParse(given.FindFirstValue(Verified), out var verified) && verified;
        Claim[] kept =
        [
            new(Subject, given.FindFirstValue(Subject) ?? ""),
            new(Name, Wording.Line(given.FindFirstValue(Name), Person.MaxNameLength)),
            new(Email, isVerified ? given.FindFirstValue(Email) ?? "" : ""),
        ];

        // A subject names a person only together with its issuer.
        context.Principal = new(
            new ClaimsIdentity(kept, (context.Options as OpenIdConnectOptions)?.Authority ?? context.Scheme.Name)
        );
        return Task.CompletedTask;
    }

    /// <summary>Takes the two from the user info together, so that one address is never paired with another's verification.</summary>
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

    private sealed record GitHubEmail(string Email, bool Primary, bool Verified);
}
