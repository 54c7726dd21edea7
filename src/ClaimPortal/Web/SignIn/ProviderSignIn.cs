using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Minter.ClaimPortal.Operations.People;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>The trip to a sign-in provider and back, for attendees and organizers alike.</summary>
internal sealed partial class ProviderSignIn(ILogger<ProviderSignIn> logger)
{
    private const string BackItem = "back";
    private const string FinishItem = "finish";
    private const string NoteItem = "note";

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
            Prompt = askAgain ? "login" : null,
            Items =
            {
                [BackItem] = backUrl,
                [FinishItem] = finishUrl,
                [NoteItem] = note,
            },
        };
        try
        {
            await http.ChallengeAsync(provider.Scheme, trip);
        }
        catch (Exception failure)
            when (failure is InvalidOperationException or HttpRequestException or OpenIdConnectProtocolException)
        {
            LogFailed(provider.Scheme, failure.Message);
            return Page.Message(
                StatusCodes.Status502BadGateway,
                $"{provider.Title} is not answering",
                "Minter cannot start the sign-in. Try again, and tell the organizer if it goes on.",
                backUrl,
                "Try again"
            );
        }

        // Browsers hold a form's redirects to form-action 'self', and a provider may redirect anywhere. A refresh ends that chain.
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

    /// <summary>Calls <paramref name="signedIn"/> with the person and the note, if a provider has just vouched for their email.</summary>
    public static async Task<IResult> FinishAsync(
        HttpContext http,
        string backUrl,
        Func<Person, string, Task<IResult>> signedIn
    )
    {
        var answer = await http.AuthenticateAsync(SignInSetup.AnswerScheme);
        if (!answer.Succeeded || answer.Properties.GetString(FinishItem) != http.Request.Path.Value)
        {
            return Results.Redirect(backUrl);
        }

        await http.SignOutAsync(SignInSetup.AnswerScheme);
        var user = answer.Principal;
        if (
            EmailAddress.Parse(user.FindFirstValue(ProviderClaims.Email)) is not { } email
            || user.FindFirstValue(ProviderClaims.Subject) is not { Length: > 0 } subject
        )
        {
            return Page.Message(
                StatusCodes.Status403Forbidden,
                "Your email is not verified",
                "Verify the primary email of that account with its provider, then sign in again.",
                backUrl,
                "Sign in again"
            );
        }

        var name = user.FindFirstValue(ProviderClaims.Name) is { Length: > 0 } given ? given : null;
        return await signedIn(
            new(user.Identity!.AuthenticationType!, subject, email, name),
            answer.Properties.GetString(NoteItem) ?? ""
        );
    }

    public Task ExplainAsync(RemoteFailureContext context)
    {
        LogFailed(context.Scheme.Name, Wording.Line(context.Failure?.Message, 500));
        context.HandleResponse();
        return Page.Message(
                StatusCodes.Status400BadRequest,
                "The sign-in did not finish",
                "It was cancelled, took too long, or began in another browser. "
                    + "Try again, and tell the organizer if it goes on: Minter's log has the reason.",
                context.Properties?.GetString(BackItem) ?? "/",
                "Try again"
            )
            .ExecuteAsync(context.HttpContext);
    }

    [LoggerMessage(301, LogLevel.Warning, "A sign-in with {Provider} failed. {Reason}")]
    private partial void LogFailed(string provider, string reason);
}
