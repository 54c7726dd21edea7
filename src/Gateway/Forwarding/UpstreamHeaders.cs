using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Ledger.Networking;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Headers pass by allowlist in both directions: they can choose the payer, a dearer mode, or a cache shared by all
/// attendees.
/// </summary>
internal static class UpstreamHeaders
{
    private static readonly string[] Pauses = ["retry-after", "retry-after-ms"];
    private static readonly string[] Returned = [.. Pauses, "x-should-retry", "x-request-id", "request-id"];

    public static void WriteRequest(HttpRequestMessage message, GatewayCall call, Grant grant)
    {
        var headers = message.Headers;
        var target = grant.Target;
        headers.TryAddWithoutValidation("User-Agent", "minter");
        headers.TryAddWithoutValidation("X-Client-Request-Id", call.Id);
        call.Dialect.WriteHeaders(
            headers,
            target.Upstream,
            target.Key,
            call.Http.Request.Headers,
            grant.Request.Dropped
        );
        Outbound.WriteHeaders(headers, target.Headers);
    }

    public static void WriteResponse(IHeaderDictionary headers, HttpResponseMessage message)
    {
        foreach (var name in Returned)
        {
            if (
                message.Headers.NonValidated.TryGetValues(name, out var values)
                && values.ToString() is var value
                && IsPlain(value)
            )
            {
                headers[name] = value;
            }
        }
    }

    public static void TakeBackResponse(IHeaderDictionary headers) =>
        Array.ForEach(Returned, name => headers.Remove(name));

    public static void TakeBackPause(IHeaderDictionary headers) => Array.ForEach(Pauses, name => headers.Remove(name));

    private static bool IsPlain(string value) => !value.AsSpan().ContainsAnyExceptInRange(' ', '~');
}
