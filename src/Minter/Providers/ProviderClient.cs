using System.Net;
using System.Text;
using System.Text.Json;
using Minter.Ledger.Networking;

namespace Minter.Providers;

/// <summary>Reads a provider's lists, for <c>init</c> and <c>check --live</c>.</summary>
internal sealed class ProviderClient(
    Upstream upstream,
    string? key,
    IReadOnlyList<(string Name, string Value)> headers,
    Outbound outbound
) : IDisposable
{
    private readonly HttpClient _http = new(Handler(outbound))
    {
        Timeout = TimeSpan.FromMinutes(2),
        MaxResponseContentBufferSize = 32 * 1024 * 1024,
    };

    /// <summary>It throws nothing for a failed call.</summary>
    public async Task<ProviderReply> GetAsync(string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, upstream.AddressOf(path));
        if (upstream.Preset.UsesApiKeyHeader)
        {
            request.Headers.Add("x-api-key", key);
        }
        else if (key is not null)
        {
            request.Headers.Authorization = new("Bearer", key);
        }

        Outbound.WriteHeaders(request.Headers, [.. upstream.ProfileOfPreset.ModelList.Headers, .. headers]);
        try
        {
            using var response = await _http.SendAsync(request);
            var body = LooseJson.Parse(Encoding.UTF8.GetString(await response.Content.ReadAsByteArrayAsync()));
            return new(
                body,
                !response.IsSuccessStatusCode ? $"The provider answered {(int)response.StatusCode}."
                    : body.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array)
                        ? $"{upstream.BaseUrl} answered, but not with JSON. Check base_url."
                    : null
            );
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException or InvalidDataException)
        {
            return new(
                default,
                $"{upstream.BaseUrl} did not answer{ConnectFailure.Because(failure)} "
                    + (outbound.Warning ?? "Check base_url and the network.")
            );
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>Like the gateway, it uses a proxy only when asked.</summary>
    private static SocketsHttpHandler Handler(Outbound outbound)
    {
        var handler = outbound.Handler();
        handler.ConnectTimeout = TimeSpan.FromSeconds(15);
        handler.AutomaticDecompression = DecompressionMethods.All;
        return handler;
    }
}

/// <param name="Failure">Fit to show; null when the call went well.</param>
internal sealed record ProviderReply(JsonElement Body, string? Failure);
