using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Minter.Ledger;
using Minter.Ledger.Networking;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>Tells the organizer why a sign-in was turned away, and lets the person choose another account next time.</summary>
internal sealed partial class RefusedSignIns(SignInBook book, ILogger<RefusedSignIns> logger)
{
    private const string WrongAccountCookie = "minter-wrong-account";
    private const string CheckClient =
        "The provider rejects Minter's client id or secret. Check both, and whether the secret has expired.";
    private const string NeedsConsent = "The provider wants an administrator to consent to the application.";

    /// <summary>An attacker's link can set a failure's text, so the dashboard shows only these fixed reasons.</summary>
    private static readonly (string Sign, string Reason)[] KnownFailures =
    [
        ("invalid_client", CheckClient),
        ("unauthorized_client", CheckClient),
        ("incorrect_client_credentials", CheckClient),
        ("redirect_uri_mismatch", "The provider has another redirect URI for Minter than MINTER_PUBLIC_URL gives."),
        ("consent_required", NeedsConsent),
        ("denied", "The person cancelled, or the provider does not let them use the application."),
        (
            "Correlation failed",
            "The browser came back without its cookie: too late, or at another address than it left from."
        ),
        (
            "IDX10205",
            "The token is from another issuer than MINTER_OIDC_ISSUER. At Microsoft Entra, name your own tenant in it."
        ),
    ];

    public static bool HadWrongAccount(HttpRequest request) => request.Cookies.ContainsKey(WrongAccountCookie);

    public static void ForgetWrongAccount(HttpResponse response) => response.Cookies.Delete(WrongAccountCookie);

    /// <summary>For a valid account that Minter refuses. A cookie makes the next sign-in offer a choice of accounts.</summary>
    /// <param name="reason">It must name no person.</param>
    public Task NoteWrongAccountAsync(HttpContext http, string reason)
    {
        http.Response.Cookies.Append(
            WrongAccountCookie,
            "yes",
            new()
            {
                HttpOnly = true,
                SameSite = SameSiteMode.Lax,
                Secure = http.Request.IsHttps,
            }
        );
        LogRefused(reason);
        return RecordAsync(reason);
    }

    public Task NoteUnreachableAsync(SignInProvider provider, Exception failure)
    {
        LogFailed(provider.Scheme, failure.Message);
        return RecordAsync(
            $"Minter cannot start a sign-in at {provider.Title}{ConnectFailure.Because(failure)} "
                + "Check MINTER_OIDC_ISSUER; the log has the details."
        );
    }

    public async Task ExplainAsync(RemoteFailureContext context)
    {
        var said = Wording.Line(context.Failure?.Message, 500);
        LogFailed(context.Scheme.Name, said);

        // Without properties the sign-in did not begin here, so it is not recorded.
        if (context.Properties is not null)
        {
            await RecordAsync(
                Array.Find(KnownFailures, known => said.Contains(known.Sign, StringComparison.Ordinal)).Reason
                    ?? "The provider's answer could not be used. The log has the details."
            );
        }

        context.HandleResponse();
        await Page.Message(
                StatusCodes.Status400BadRequest,
                "The sign-in did not finish",
                "It was cancelled, took too long, or began in another browser. "
                    + "Try again, and tell the organizer if it goes on: the dashboard has the reason.",
                context.Properties?.GetString(SignInTrip.BackItem) ?? "/",
                "Try again"
            )
            .ExecuteAsync(context.HttpContext);
    }

    private async Task RecordAsync(string reason)
    {
        try
        {
            await book.NoteRefusalAsync(reason);
        }
        catch (LedgerUnavailableException)
        {
            // The log has it, and the person is still told.
        }
    }

    [LoggerMessage(301, LogLevel.Warning, "A sign-in with {Provider} failed. {Reason}")]
    private partial void LogFailed(string provider, string reason);

    [LoggerMessage(302, LogLevel.Warning, "A sign-in was refused. {Reason}")]
    private partial void LogRefused(string reason);
}
