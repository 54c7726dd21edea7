using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Minter.Ledger;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Web;

/// <summary>Turns every failure into a page that says what happened and what to do.</summary>
internal sealed partial class ErrorPages(
    RequestDelegate next,
    ILedger ledger,
    WorkshopCatalog catalog,
    ILogger<ErrorPages> logger
)
{
    public static IResult Unavailable(HttpContext http, string title, string text, string retryUrl)
    {
        http.Response.Headers.RetryAfter = "5";
        return Page.Message(StatusCodes.Status503ServiceUnavailable, title, text, retryUrl, "Try again");
    }

    public async Task InvokeAsync(HttpContext http)
    {
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, StatusCode: >= 400 and < 500 })
            {
                await Refused(http.Response.StatusCode).ExecuteAsync(http);
            }
        }
        catch (Exception failure) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            http.Response.Clear();
            await Explain(http, failure).ExecuteAsync(http);
        }
    }

    private static IResult Refused(int status) =>
        status == StatusCodes.Status404NotFound
            ? Page.NotFound
            : Page.Message(
                status,
                "That address cannot be opened",
                "Part of it is missing or wrong, or it belongs to a form. Nothing was changed."
            );

    private IResult Explain(HttpContext http, Exception failure)
    {
        var request = http.Request;
        var isRead = HttpMethods.IsGet(request.Method);
        var again = Links.LocalOr(isRead ? request.Path + request.QueryString : PathPrefix.RefererOf(request), "/");
        switch (failure)
        {
            case BadHttpRequestException refusal:
                return Refused(refusal.StatusCode);
            case MintRefusedException:
                return Page.Message(
                    StatusCodes.Status409Conflict,
                    "Nothing was changed",
                    failure.Message,
                    again,
                    "Go back"
                );
            case LedgerUnavailableException:
                var advice = isRead
                    ? "Try again in a moment."
                    : "Your change may have been recorded, so look before you repeat it.";
                return Unavailable(
                    http,
                    "Minter is unavailable for now",
                    $"{failure.Message} {OfCalls()} {advice}",
                    again
                );
            default:
                LogFailed(failure, http.GetEndpoint()?.DisplayName);
                return Page.Message(
                    StatusCodes.Status500InternalServerError,
                    "Something went wrong",
                    "The fault is Minter's, and its log has the details.",
                    again,
                    "Try again"
                );
        }
    }

    /// <summary>In mint mode calls go straight to the provider.</summary>
    private string OfCalls() =>
        ledger.IsReady || !catalog.All.Any(workshop => workshop.Can.MeterCalls)
            ? "Calls with a key still go through."
            : LedgerUnavailableException.StopsCalls;

    [LoggerMessage(300, LogLevel.Error, "The page {Endpoint} failed.")]
    private partial void LogFailed(Exception failure, string? endpoint);
}
