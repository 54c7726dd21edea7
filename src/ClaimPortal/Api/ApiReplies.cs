using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.Ledger;

namespace Minter.ClaimPortal.Api;

/// <summary>The one writer of the admin API's answers and errors.</summary>
internal static class ApiReplies
{
    public static JsonSerializerOptions Json { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,

            // People read these answers in a terminal, so little is escaped. That is safe: nosniff stops a browser from rendering one.
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public static Task ReplyAsync(this HttpContext http, object body)
    {
        http.Response.Headers.CacheControl = "no-store";
        http.Response.Headers.XContentTypeOptions = "nosniff";
        return http.Response.WriteAsJsonAsync(body, Json);
    }

    /// <summary>Turns what <paramref name="handle"/> refuses into an error reply.</summary>
    public static RequestDelegate Explaining(RequestDelegate handle) =>
        async http =>
        {
            try
            {
                await handle(http);
            }
            catch (Exception failure) when (!http.Response.HasStarted && AsRefusal(failure) is { } refusal)
            {
                await http.RefuseAsync(refusal);
            }
        };

    /// <summary>Null for a bug in Minter.</summary>
    private static Refusal? AsRefusal(Exception failure) =>
        failure is LedgerUnavailableException
            ? new(503, RefusalCodes.LedgerUnavailable, $"{failure.Message} Try again in a moment.")
            {
                RetryAfter = TimeSpan.FromSeconds(5),
            }
            : Refused.From(failure);

    public static void AskToRetry(this HttpContext http, TimeSpan wait) =>
        http.Response.Headers.RetryAfter = Math.Max(1, Math.Ceiling(wait.TotalSeconds))
            .ToString(CultureInfo.InvariantCulture);

    public static Task RefuseAsync(this HttpContext http, Refusal refusal)
    {
        http.Response.StatusCode = refusal.Status;
        if (refusal.RetryAfter is { } wait)
        {
            http.AskToRetry(wait);
        }

        if (refusal.Status == StatusCodes.Status401Unauthorized)
        {
            http.Response.Headers.WWWAuthenticate = "Bearer";
        }

        var type = refusal.Status switch
        {
            StatusCodes.Status401Unauthorized => "authentication_error",
            StatusCodes.Status403Forbidden => "permission_error",
            StatusCodes.Status404NotFound => "not_found_error",
            StatusCodes.Status429TooManyRequests => "rate_limit_error",
            >= StatusCodes.Status500InternalServerError => "api_error",
            _ => "invalid_request_error",
        };
        return http.ReplyAsync(
            new
            {
                Error = new
                {
                    refusal.Message,
                    Type = type,
                    refusal.Code,
                    refusal.Param,
                },
            }
        );
    }
}
