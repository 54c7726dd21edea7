using System.Net;
using System.Text;
using System.Text.Json;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;

namespace Minter.Providers;

/// <summary>The few direct calls that <c>init</c> and <c>check --live</c> make to a provider.</summary>
internal sealed class ProviderClient(Upstream upstream, string? key) : IDisposable
{
    // A redirect could carry the key to another host. The gateway uses no proxy, so a rehearsal through one would prove nothing.
    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = false,
            ConnectTimeout = TimeSpan.FromSeconds(15),
            AutomaticDecompression = DecompressionMethods.All,
        }
    )
    {
        Timeout = TimeSpan.FromMinutes(2),
        MaxResponseContentBufferSize = 32 * 1024 * 1024,
    };

    /// <summary>A POST when there is a body, and else a GET. It throws nothing for a failed call.</summary>
    public async Task<ProviderReply> SendAsync(string path, string? json = null)
    {
        if (key?.Any(letter => letter is <= ' ' or > '~') == true)
        {
            return new(
                0,
                default,
                $"The key in {upstream.ApiKeyEnv} has a space or a special character in it. Copy it again."
            );
        }

        using var request = new HttpRequestMessage(
            json is null ? HttpMethod.Get : HttpMethod.Post,
            upstream.BaseUrl + path
        );
        request.Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json");
        if (upstream.Preset.UsesApiKeyHeader)
        {
            request.Headers.Add("x-api-key", key);
            request.Headers.Add("anthropic-version", "2023-06-01");
        }
        else if (key is not null)
        {
            request.Headers.Authorization = new("Bearer", key);
        }

        try
        {
            using var response = await _http.SendAsync(request);
            var body = Parse(await response.Content.ReadAsByteArrayAsync());
            return new(response.StatusCode, body, Explain(response, body));
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException or InvalidDataException)
        {
            return new(
                0,
                default,
                $"{upstream.BaseUrl} did not answer. Check base_url and the network. {failure.Message}"
            );
        }
    }

    public void Dispose() => _http.Dispose();

    private static JsonElement Parse(byte[] bytes)
    {
        try
        {
            return JsonSerializer.Deserialize<JsonElement>(bytes);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private string? Explain(HttpResponseMessage response, JsonElement body)
    {
        var said = body.At("error", "message").Text()
            ?? body.At("error").Text()
            ?? body.At("message").Text()
            ?? body.At("detail").Text();
        var quoted = said is null
            ? ""
            : $" It says: {Quote.Bare(key is null ? said : said.Replace(key, "[the key]", StringComparison.Ordinal), 300)}";
        return (int)response.StatusCode switch
        {
            // These messages are left out, since they may quote part of the key.
            401 =>
                $"The provider rejects the key in {upstream.ApiKeyEnv} (401). Check it, and that it belongs to {upstream.BaseUrl}.",
            402 => "The provider's account is out of credit (402). Add some.",
            403 =>
                $"The provider does not let the key in {upstream.ApiKeyEnv} do this (403). Check the key's permissions.",
            404 => $"The provider has no such model or address (404). Check the id and base_url.{quoted}",
            var status when !response.IsSuccessStatusCode => $"The provider answered {status}.{quoted}",
            _ when body.ValueKind != JsonValueKind.Object =>
                $"{upstream.BaseUrl} answered, but not with JSON. Check base_url.",
            _ => body.At("error").ValueKind is JsonValueKind.Object or JsonValueKind.String
                ? $"The provider answered with an error.{quoted}"
                : null,
        };
    }
}

/// <param name="Status">0 when there was no answer.</param>
/// <param name="Failure">Fit to show; null when the call went well.</param>
internal sealed record ProviderReply(HttpStatusCode Status, JsonElement Body, string? Failure);
