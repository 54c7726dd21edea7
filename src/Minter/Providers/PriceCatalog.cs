using System.Text.Json;
using Minter.Commands;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Providers;

/// <summary>
/// The catalog genai-prices, for providers that list no prices. Only <c>init</c> and <c>check --live</c> have one, and it is read once,
/// when a model first needs it.
/// </summary>
internal sealed class PriceCatalog(Terminal terminal)
{
    private readonly string? _chosen = terminal.Variable(CatalogSource.Variable);
    private JsonElement? _providers;

    /// <summary>A sentence on why the catalog was needed and is of no use.</summary>
    public string? Failure { get; private set; }

    /// <summary>Whether the catalog was read, and has prices of this provider.</summary>
    public async Task<bool> KnowsAsync(Upstream upstream) =>
        await SearchAsync(upstream, (_, provider) => provider.At("id").Text()) is not null;

    public Task<CatalogEntry?> FindAsync(Upstream upstream, string id) =>
        SearchAsync(upstream, (search, provider) =>
            search.Model(provider, upstream.Profile.ModelList.WithoutPrefix(id)) is var (owner, model, isExact)
                ? new CatalogEntry(
                    $"{Quote.Bare(model.At("id").Text() ?? id)} at {Quote.Bare(owner.At("id").Text() ?? "the provider")}",
                    isExact,
                    IsBorrowed: owner.At("id").Text() != provider.At("id").Text(),
                    CatalogPrices.Of(id, model, terminal.Time.GetUtcNow()),
                    provider.At("pricing_urls").Items().FirstOrDefault().Text() is { } page
                        ? Quote.Bare(page, 200)
                        : null
                )
                {
                    Audio = CatalogPrices.OfAudio(id, model, terminal.Time.GetUtcNow()),
                }
                : null
        );

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public async Task<string> DidYouMeanAsync(Upstream upstream, string id) =>
        await SearchAsync(upstream, (_, provider) =>
            Spelling.DidYouMean(
                id,
                provider
                    .At("models")
                    .Items()
                    .Select(model => model.At("id").Text())
                    .OfType<string>()
                    .Select(name => Quote.Bare(name))
            )
        ) ?? "";

    private async Task<T?> SearchAsync<T>(Upstream upstream, Func<CatalogSearch, JsonElement, T?> find)
        where T : class
    {
        if (Failure is not null || !MayHave(upstream))
        {
            return null;
        }

        if (_providers is null)
        {
            (_providers, var cause) = await CatalogSource.ReadAsync(
                _chosen ?? CatalogSource.UsualUrl,
                terminal.ReadOutbound(),
                terminal.Time
            );
            Fail(cause);
        }

        try
        {
            var search = new CatalogSearch(_providers.Value, terminal.Time);
            return search.Provider(upstream.BaseUrl, upstream.Profile.CatalogId) is { } provider
                ? find(search, provider)
                : null;
        }
        catch (Exception failure) when (failure is TimeoutException or ArgumentException)
        {
            Fail("has a pattern that is invalid or takes too long.");
            return null;
        }
    }

    private void Fail(string? cause) =>
        Failure = cause is null
            ? null
            : $"The price catalog{(_chosen is null ? "" : $" in {CatalogSource.Variable}")} {cause}";

    private bool MayHave(Upstream upstream)
    {
        if (
            string.Equals(_chosen, "none", StringComparison.OrdinalIgnoreCase)
            || upstream.Profile is { IsLocal: true } or { ModelList.IsPriceList: true }
        )
        {
            return false;
        }

        // The public catalog has only public servers, but an organizer's own may have any.
        return upstream.Profile.CatalogId is not null
            || _chosen is not null
            || new Uri(upstream.BaseUrl) is { Scheme: "https", HostNameType: UriHostNameType.Dns, IsLoopback: false };
    }
}
