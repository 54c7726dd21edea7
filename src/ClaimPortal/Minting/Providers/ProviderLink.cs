using System.Globalization;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>
/// Calls one workshop's provider, and says of every failure whether the call may have taken effect. It never repeats a
/// call.
/// </summary>
internal sealed class ProviderLink(
    HttpClient client,
    Upstream upstream,
    UpstreamKeys keys,
    TimeProvider time,
    CancellationToken stopping
)
{
    private const int MaxReasonLength = 200;

    public DateTimeOffset Now => time.GetUtcNow();

    private string Provider => upstream.Preset.Title;

    /// <summary>The address in the workshop file, less an ending that only model calls have.</summary>
    public string Root(string ending = "") =>
        upstream.BaseUrl.EndsWith(ending, StringComparison.Ordinal)
            ? upstream.BaseUrl[..^ending.Length]
            : upstream.BaseUrl;

    /// <param name="read">May throw for an answer that lacks what it needs.</param>
    /// <param name="keyHeader">Null sends the key as a bearer token.</param>
    public async Task<T> CallAsync<T>(
        HttpMethod method,
        string url,
        JsonObject? body,
        Func<JsonElement, T> read,
        string? keyHeader = null,
        string? subKey = null
    )
    {
        var key = subKey
            ?? keys.For(upstream)
            ?? throw new ProviderException(
                ProviderFault.Unavailable,
                $"{upstream.ApiKeyEnv} is not set. Put {Provider}'s management key in it and restart Minter."
            );
        if (key.Any(letter => letter is <= ' ' or > '~'))
        {
            throw new ProviderException(
                ProviderFault.Unavailable,
                $"{upstream.ApiKeyEnv} holds a space or a character that no key has. Copy the key again."
            );
        }

        using var request = new HttpRequestMessage(method, url)
        {
            Content = body is null
                ? null
                : new StringContent(body.ToJsonString(), new MediaTypeHeaderValue("application/json")),
        };
        request.Headers.TryAddWithoutValidation(
            keyHeader ?? "Authorization",
            keyHeader is null ? $"Bearer {key}" : key
        );
        Outbound.WriteHeaders(request.Headers, keys.HeadersFor(upstream));

        using var response = await SendAsync(request);
        var bytes = await response.Content.ReadAsByteArrayAsync(CancellationToken.None);
        if (!response.IsSuccessStatusCode)
        {
            throw Explain(response, Encoding.UTF8.GetString(bytes), key);
        }

        try
        {
            using var json = JsonDocument.Parse(bytes);
            return read(json.RootElement);
        }
        catch (Exception failure)
            when (failure
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or OverflowException
            )
        {
            throw new ProviderException(
                ProviderFault.Unknown,
                $"{Provider}'s answer is not what its API describes. Check base_url in the workshop file."
            );
        }
    }

    public Task CallAsync(HttpMethod method, string url, JsonObject? body = null, string? keyHeader = null) =>
        CallAsync(method, url, body, _ => true, keyHeader);

    /// <summary>Finds an error's text, which may be in <c>error.message</c>, <c>error</c>, <c>detail</c> or <c>detail[].msg</c>.</summary>
    private static string? ReasonIn(JsonNode? node) =>
        node switch
        {
            JsonObject fields => ReasonIn(fields["error"] ?? fields["message"] ?? fields["detail"] ?? fields["msg"]),
            JsonArray items => ReasonIn(items.FirstOrDefault()),
            _ => node?.ToString(),
        };

    /// <summary>A provider may quote a key whole, or its two ends.</summary>
    private static bool Quotes(string word, string key) =>
        word.Contains(key[..Math.Min(12, key.Length)], StringComparison.Ordinal)
        || word.Contains(key[^Math.Min(4, key.Length)..], StringComparison.Ordinal);

    private string Reason(string body, string key)
    {
        try
        {
            var words = (ReasonIn(JsonNode.Parse(body)) ?? "").Split(' ');
            var said = string.Join(
                ' ',
                words.Select(word => Quotes(word, key) || Quotes(word, keys.For(upstream) ?? key) ? "…" : word)
            );
            return Wording.Line(said, MaxReasonLength) is { Length: > 0 } reason ? $": {reason.TrimEnd('.')}." : ".";
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException or InvalidOperationException)
        {
            return ".";
        }
    }

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request)
    {
        try
        {
            return await client.SendAsync(request, stopping);
        }
        catch (HttpRequestException failure)
            when (failure.HttpRequestError
                    is HttpRequestError.NameResolutionError
                        or HttpRequestError.ConnectionError
                        or HttpRequestError.SecureConnectionError
                        or HttpRequestError.ProxyTunnelError
            )
        {
            throw new ProviderException(
                ProviderFault.Unavailable,
                $"Minter cannot connect to {Provider} at {request.RequestUri!.Authority}{ConnectFailure.Because(failure)}"
            );
        }
        catch (Exception failure)
            when (failure is HttpRequestException or OperationCanceledException && !stopping.IsCancellationRequested)
        {
            throw new ProviderException(
                ProviderFault.Unknown,
                failure is HttpRequestException
                    ? $"{Provider}'s answer broke off."
                    : $"{Provider} did not answer in time."
            );
        }
    }

    private ProviderException Explain(HttpResponseMessage response, string body, string key) =>
        (int)response.StatusCode switch
        {
            429 => new(ProviderFault.RateLimited, $"{Provider}'s rate limit is reached.", 429, WaitOf(response)),

            // The provider's own words are left out here, since they may quote part of the key.
            var status and (401 or 402) => new(
                ProviderFault.Unavailable,
                $"{Provider} refuses the key in {upstream.ApiKeyEnv} ({status}). "
                    + "It must be a management key of an account in good standing.",
                status
            ),
            403 => new(
                ProviderFault.Unavailable,
                $"{Provider} does not let the key in {upstream.ApiKeyEnv} do this (403){Reason(body, key)}",
                403
            ),
            var status and (>= 500 or 408) => new(
                ProviderFault.Unknown,
                $"{Provider} failed with {status}{Reason(body, key)}",
                status
            ),
            var status and >= 400 => new(
                ProviderFault.Rejected,
                $"{Provider} rejected the request with {status}{Reason(body, key)}",
                status
            ),
            var status => new(
                ProviderFault.Unavailable,
                $"{Provider} answered with a redirect ({status}). Check base_url in the workshop file.",
                status
            ),
        };

    /// <summary>A minute where the provider does not say, and never more than a day.</summary>
    private TimeSpan WaitOf(HttpResponseMessage response)
    {
        var now = time.GetUtcNow();
        var stated = response.Headers.RetryAfter?.Delta ?? response.Headers.RetryAfter?.Date - now;
        var seconds = stated?.TotalSeconds ?? Until("X-RateLimit-Reset") ?? Until("x-ratelimit-reset-requests") ?? 0;
        return TimeSpan.FromSeconds(seconds > 0 ? Math.Min(seconds, TimeSpan.SecondsPerDay) : 60);

        // OpenRouter's is in Unix milliseconds. Venice documents no unit, so a value above 32 bits is taken as milliseconds.
        double? Until(string header) =>
            response.Headers.TryGetValues(header, out var values)
            && long.TryParse(values.First(), CultureInfo.InvariantCulture, out var stamp)
                ? (stamp > uint.MaxValue ? stamp / 1000.0 : stamp) - now.ToUnixTimeSeconds()
                : null;
    }
}
