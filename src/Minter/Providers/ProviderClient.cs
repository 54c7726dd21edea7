using System.Net;
using System.Text;
using System.Text.Json;
using Minter.Ledger.Workshops;

namespace Minter.Providers;

/// <summary>Reads a provider's lists, for <c>init</c> and <c>check --live</c>.</summary>
internal sealed class ProviderClient(Upstream upstream, string? key) : IDisposable
{
    // A redirect could carry the key to another host. The gateway uses no proxy either.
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

    /// <summary>It throws nothing for a failed call.</summary>
    public async Task<ProviderReply> GetAsync(string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, upstream.BaseUrl + path);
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
            var body = LooseJson.Parse(Encoding.UTF8.GetString(await response.Content.ReadAsByteArrayAsync()));
            return new(
                body,
                !response.IsSuccessStatusCode ? $"The provider answered {(int)response.StatusCode}."
                    : body.ValueKind != JsonValueKind.Object
                        ? $"{upstream.BaseUrl} answered, but not with JSON. Check base_url."
                    : null
            );
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException or InvalidDataException)
        {
            return new(
                default,
                $"{upstream.BaseUrl} did not answer. Check base_url and the network. {failure.Message}"
            );
        }
    }

    public void Dispose() => _http.Dispose();
}

/// <param name="Failure">Fit to show; null when the call went well.</param>
internal sealed record ProviderReply(JsonElement Body, string? Failure);
