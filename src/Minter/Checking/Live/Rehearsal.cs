using System.Globalization;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Minter.Hosting;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Networking;
using Minter.Ledger.Prices;
using Minter.Ledger.Refusals;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>What came of a call through the gateway.</summary>
/// <param name="Failure">What went wrong, in words for the organizer.</param>
/// <param name="Row">Null for a call that the gateway refused itself.</param>
internal sealed record Rehearsed(
    int Status,
    string Body,
    string? Code,
    string? Failure,
    long Limit,
    UsageRow? Row,
    HttpResponseHeaders? ProviderHeaders
);

/// <summary>The real gateway on loopback, with a ledger of its own that is thrown away.</summary>
internal sealed class Rehearsal : IAsyncDisposable
{
    private readonly DirectoryInfo _data = Directory.CreateTempSubdirectory("minter-check-");
    private readonly HttpClient _http = new(Outbound.Direct.Handler()) { Timeout = Timeout.InfiniteTimeSpan };
    private readonly WebApplication _app;
    private readonly Workshop _workshop;
    private HttpResponseHeaders? _providerHeaders;
    private Refusal? _refusal;

    private Rehearsal(Workshop workshop, Func<string, string?> readVariable, Outbound outbound, TimeProvider time)
    {
        _workshop = workshop;
        var catalog = new WorkshopCatalog();
        catalog.Replace([workshop]);
        var settings = new MinterSettings
        {
            Urls = "http://127.0.0.1:0",
            Ledger = new() { DataDirectory = _data.FullName },
            Gateway = new()
            {
                RequestTimeout = TimeSpan.FromMinutes(2),
                WatchProviderHeaders = headers => _providerHeaders = headers,
                WatchRefusals = refusal => _refusal = refusal,
            },
            Portal = new()
            {
                AdminKeyHash = KeySecret.Hash(RandomNumberGenerator.GetHexString(64)),
                Secret = RandomNumberGenerator.GetHexString(64),
                ReadVariable = _ => null,
            },
            Outbound = outbound,
            ReadVariable = name =>
                workshop
                    .Upstreams()
                    .Any(upstream => name == upstream.ApiKeyEnv || upstream.HeadersEnv.Values.Contains(name))
                    ? readVariable(name)
                    : null,
        };
        _app = MinterHost.Build(settings, catalog, time, builder => builder.Logging.ClearProviders());
    }

    public long SpentNanos { get; private set; }

    /// <summary>The workshop is opened whatever its dates say, with its cap once for each provider.</summary>
    public static async Task<Rehearsal> StartAsync(
        Workshop workshop,
        Func<string, string?> readVariable,
        Outbound outbound,
        TimeProvider time
    )
    {
        var open = workshop with
        {
            IsActive = true,
            StartsAt = null,
            EndsAt = null,
            MaxKeys = null,
            CapNanos = Math.Min(Nanos.Max, workshop.CapNanos * workshop.Upstreams().Count()),
            RateLimit = RateLimit.Default,
        };
        var rehearsal = new Rehearsal(open, readVariable, outbound, time);
        await rehearsal._app.StartAsync();
        rehearsal._http.BaseAddress = new(rehearsal._app.Urls.First());
        return rehearsal;
    }

    /// <summary>Goes on with a fresh key of the usual budget, so that one provider's calls do not leave the next without money.</summary>
    public async Task TakeNewKeyAsync()
    {
        var issued = await _app
            .Services.GetRequiredService<KeyBook>()
            .ChangeAsync(_workshop, keys => keys.TryIssueAsync("Rehearsal"));
        _http.DefaultRequestHeaders.Authorization = new("Bearer", issued?.Secret);
    }

    public Task<Rehearsed> CallAsync(string path, string json) =>
        CallAsync(path, new StringContent(json, Encoding.UTF8, "application/json"));

    public async Task<Rehearsed> CallAsync(string path, HttpContent content)
    {
        _refusal = null;
        using var request = new HttpRequestMessage(HttpMethod.Post, $"/v1{path}") { Content = content };
        using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        using var received = new MemoryStream();
        var copying = response.Content.CopyToAsync(received);
        await copying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        string? Header(string name) => response.Headers.TryGetValues(name, out var values) ? values.First() : null;

        var body = Encoding.UTF8.GetString(received.ToArray());
        var last = LooseJson.Parse(
            body.Split('\n')
                .LastOrDefault(line => line.StartsWith("data: {", StringComparison.Ordinal))
                ?["data: ".Length..]
                ?? body
        );
        var error = last.Items().DefaultIfEmpty(last).First().At("error");
        var said = (error.At("message").Text() ?? error.Text())?.ReplaceLineEndings(" ");
        var hasFailed = !response.IsSuccessStatusCode || !copying.IsCompletedSuccessfully || said is not null;
        var row = await RowAsync(Header("x-minter-request-id"));
        SpentNanos += row?.CostNanos ?? 0;
        return new(
            (int)response.StatusCode,
            body,
            error.At("code").Text(),
            hasFailed
                ? ForOrganizer(_refusal) ?? $"{Quote.Bare(said ?? body, 600)} (status {(int)response.StatusCode})"
                : null,
            long.Parse(Header("x-minter-output-limit") ?? "0", CultureInfo.InvariantCulture),
            row,
            Interlocked.Exchange(ref _providerHeaders, null)
        );
    }

    /// <summary>Null unless its replies have shown the model to cost more than the file says.</summary>
    public async Task<SeenPrice?> SeenPriceAsync(ModelOffer model) =>
        (await _app.Services.GetRequiredService<SeenPriceBook>().ReadAsync(_workshop))
            .Find(pair => pair.Model.Id == model.Id)
            .Seen;

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _app.StopAsync();
        await _app.DisposeAsync();
        _data.Delete(recursive: true);
    }

    /// <summary>A refusal's message sends attendees to the organizer, who is the one to read this. Null where the message serves.</summary>
    private static string? ForOrganizer(Refusal? refusal) =>
        refusal switch
        {
            { Cause: { } cause } => string.Join(
                ' ',
                new[]
                {
                    cause,
                    refusal.Quotation is { } words ? $"It said: {Quote.Bare(words, 600)}" : null,
                    refusal.Remedy,
                }.OfType<string>()
            ),
            { Status: 402 } =>
                "A fresh key cannot pay for it. Check the model's prices, or raise budget_usd and cap_usd.",
            { Status: 429 } =>
                "The provider was too busy for it for the whole wait. Run the check again, or ask it for a higher limit.",
            _ => null,
        };

    private async Task<UsageRow?> RowAsync(string? id)
    {
        await _app.Services.GetRequiredService<ILedger>().FlushAsync();
        return await _app
            .Services.GetRequiredService<Database>()
            .ReadAsync(db => db.Set<UsageRow>().FindAsync(id).AsTask());
    }
}
