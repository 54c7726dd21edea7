using System.Net;
using System.Text.Json;
using Minter.Ledger.Networking;

namespace Minter.Providers;

/// <summary>Reads the price catalog from its address or its file, within limits of size and time.</summary>
internal static class CatalogSource
{
    public const string Variable = "MINTER_PRICE_CATALOG";

    public const string UsualUrl =
        "https://raw.githubusercontent.com/pydantic/genai-prices/main/prices/new_data/v2/data.json";

    private const int MaxMegabytes = 16;
    private const int MaxBytes = MaxMegabytes << 20;
    private const int MaxSeconds = 10;

    /// <param name="place">A failure never repeats it, since an address can hold a password.</param>
    /// <returns>The catalog's providers, or what completes "The price catalog …".</returns>
    public static async Task<(JsonElement Providers, string? Failure)> ReadAsync(
        string place,
        Outbound outbound,
        TimeProvider time
    )
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(MaxSeconds), time);
        try
        {
            var url = Uri.TryCreate(place, UriKind.Absolute, out var given) ? given : null;
            var path = place.StartsWith("file:", StringComparison.OrdinalIgnoreCase) ? url?.LocalPath ?? place : place;
            var reading = url is { Scheme: "http" or "https" }
                ? FetchAsync(url, outbound, deadline.Token)
                : Task.Run(() => ParseAsync(File.OpenRead(path), deadline.Token));

            // Opening a file cannot be cancelled, and can block.
            var providers = await reading.WaitAsync(deadline.Token);
            return providers.Items().Any(provider => provider.At("models").ValueKind == JsonValueKind.Array)
                ? (providers, null)
                : (default, "is not a JSON list of providers, as genai-prices has it.");
        }
        catch (Exception failure) when (CauseOf(failure) is { } cause)
        {
            return (default, cause);
        }
    }

    private static string? CauseOf(Exception failure) =>
        failure switch
        {
            HttpRequestException { StatusCode: { } status } =>
                $"could not be fetched: the server answered {(int)status}.",
            HttpRequestException or HttpIOException => $"could not be fetched{ConnectFailure.Because(failure)}",
            OperationCanceledException => $"did not come within {MaxSeconds} seconds.",
            TooLargeException => $"is larger than {MaxMegabytes} MB.",
            FileNotFoundException or DirectoryNotFoundException or ArgumentException =>
                $"is not found. Set {Variable} to a URL, a file or none.",
            IOException or UnauthorizedAccessException or InvalidDataException => "could not be read.",
            _ => null,
        };

    private static async Task<JsonElement> FetchAsync(Uri url, Outbound outbound, CancellationToken cancel)
    {
        // The request has no key that a redirect could carry off.
        var handler = outbound.Handler(mayUseSystemProxy: true);
        handler.AllowAutoRedirect = true;
        handler.AutomaticDecompression = DecompressionMethods.All;
        using var http = new HttpClient(handler);
        using var response = await http.GetAsync(url, HttpCompletionOption.ResponseHeadersRead, cancel);
        return await ParseAsync(await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(cancel), cancel);
    }

    private static async Task<JsonElement> ParseAsync(Stream source, CancellationToken cancel)
    {
        await using (source)
        {
            var bytes = GC.AllocateUninitializedArray<byte>(MaxBytes + 1);
            var length = await source.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancel);

            // The reader follows a byte order mark, which PowerShell writes.
            using var text = new StreamReader(
                length > MaxBytes ? throw new TooLargeException() : new MemoryStream(bytes, 0, length)
            );
            return LooseJson.Parse(await text.ReadToEndAsync(cancel));
        }
    }

    private sealed class TooLargeException : Exception;
}
