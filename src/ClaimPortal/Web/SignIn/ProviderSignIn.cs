using System.Globalization;
using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>The trip to a sign-in provider and back, for attendees and organizers alike.</summary>
internal sealed class ProviderSignIn(RefusedSignIns refusals)
{
    /// <param name="finishUrl">Where <see cref="FinishAsync"/> is called.</param>
    /// <param name="backUrl">Where to try again.</param>
    /// <param name="note">Comes back unchanged.</param>
    /// <param name="askAgain">Asks an OIDC provider not to rely on its own session.</param>
    public async Task<IResult> StartAsync(
        HttpContext http,
        SignInProvider provider,
        string finishUrl,
        string backUrl,
        string note,
        bool askAgain = false
    )
    {
        var trip = new OpenIdConnectChallengeProperties
        {
            RedirectUri = finishUrl,
            Prompt =
                RefusedSignIns.HadWrongAccount(http.Request) ? provider.PickerPrompt
                : askAgain ? provider.LoginPrompt
                : null,

            // This also obliges the provider to say when the person signed in.
            MaxAge = askAgain ? TimeSpan.Zero : null,
            Items =
            {
                [SignInTrip.BackItem] = backUrl,
                [SignInTrip.FinishItem] = finishUrl,
                [SignInTrip.NoteItem] = note,
            },
        };
        try
        {
            await http.ChallengeAsync(provider.Scheme, trip);
        }
        catch (Exception failure)
            when (failure is InvalidOperationException or HttpRequestException or OpenIdConnectProtocolException)
        {
            await refusals.NoteUnreachableAsync(provider, failure);
            return Page.Message(
                StatusCodes.Status502BadGateway,
                $"{provider.Title} is not answering",
                "Minter cannot start the sign-in. Try again, and tell the organizer if it goes on.",
                backUrl,
                "Try again"
            );
        }

        // Browsers apply form-action 'self' to a form's redirects too, which would block the provider. So this page leaves by a refresh
        // instead.
        var address = http.Response.Headers.Location.ToString();
        http.Response.Headers.Remove("Location");
        http.Response.Headers["Refresh"] = $"0; url={address}";
        return Page.Message(
            StatusCodes.Status200OK,
            $"Taking you to {provider.Title}",
            "You come back here once you have signed in.",
            address,
            "Continue"
        );
    }

    /// <summary>Calls <paramref name="signedIn"/> if a provider has just vouched for a person's email.</summary>
    /// <param name="domains">Of several verified addresses, one at these is taken before the main one.</param>
    public async Task<IResult> FinishAsync(
        HttpContext http,
        string backUrl,
        IReadOnlyList<string> domains,
        Func<SignInTrip, Task<IResult>> signedIn
    )
    {
        var answer = await http.AuthenticateAsync(SignInSetup.AnswerScheme);
        if (!answer.Succeeded || answer.Properties.GetString(SignInTrip.FinishItem) != http.Request.Path.Value)
        {
            return Results.Redirect(backUrl);
        }

        await http.SignOutAsync(SignInSetup.AnswerScheme);
        RefusedSignIns.ForgetWrongAccount(http.Response);
        var user = answer.Principal;
        var email = user.FindAll(ProviderClaims.Email)
            .Select(claim => EmailAddress.Parse(claim.Value))
            .OfType<EmailAddress>()
            .OrderBy(address => !address.IsWithin(domains))
            .FirstOrDefault();
        if (email is null || user.FindFirstValue(ProviderClaims.Subject) is not { Length: > 0 } subject)
        {
            await refusals.NoteWrongAccountAsync(
                http,
                user.FindFirstValue(ProviderClaims.Lack)
                    ?? "The provider sent an email or a subject that cannot be read."
            );
            return Page.Message(
                StatusCodes.Status403Forbidden,
                "Your email is not verified",
                "The provider has not confirmed an email for that account. Verify it there, or use another account. "
                    + "If it is verified, tell the organizer: the dashboard has the reason.",
                backUrl,
                "Sign in again"
            );
        }

        var name = user.FindFirstValue(ProviderClaims.Name) is { Length: > 0 } given ? given : null;
        return await signedIn(
            new(
                new(user.Identity!.AuthenticationType!, subject, email, name),
                answer.Properties.GetString(SignInTrip.NoteItem) ?? "",
                uint.TryParse(
                    user.FindFirstValue(ProviderClaims.AuthTime),
                    CultureInfo.InvariantCulture,
                    out var seconds
                )
                    ? DateTimeOffset.FromUnixTimeSeconds(seconds)
                    : null
            )
        );
    }
}
