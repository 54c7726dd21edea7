using System.Text.Json;
using Minter.Ledger.Providers;

namespace Minter.Providers;

/// <summary>A provider's <c>/models</c>, with the prices that <see cref="ListedOffers"/> finds in it.</summary>
internal sealed class PriceList
{
    private readonly Dictionary<string, JsonElement> _models = [];

    private readonly ProviderClient _client;
    private readonly ModelListing _listing;

    private PriceList(ProviderClient client, ModelListing listing, ProviderReply reply)
    {
        _client = client;
        _listing = listing;
        Failure = reply.Failure;
        foreach (
            var model in reply
                .Body.At("data")
                .Items()
                .Concat(reply.Body.Items())
                .Where(model => model.At("id").Text() is not null)
        )
        {
            _models.TryAdd(listing.WithoutPrefix(model.At("id").Text()!), model);
        }
    }

    /// <summary>Why there is no list.</summary>
    public string? Failure { get; }

    public IReadOnlyCollection<string> Ids => _models.Keys;

    public static async Task<PriceList> FetchAsync(ProviderClient client, Upstream upstream)
    {
        var listing = upstream.Profile.ModelList;
        return new(client, listing, await client.GetAsync($"/models{listing.Query}"));
    }

    /// <summary>Whether the list was read, and shows that the provider has no such model.</summary>
    public bool Lacks(string id) =>
        _models.Count > 0 && !_listing.AccountNamesModels && !_models.ContainsKey(ListedId(id));

    /// <summary>Null for a model that is not listed, or has no fixed price by the token.</summary>
    public async Task<Listing?> FindAsync(string id, bool withEndpoints)
    {
        var listedId = ListedId(id);
        var model = _models.GetValueOrDefault(listedId);
        List<ModelOffer> offers = [.. ListedOffers.ByHost(id, model)];
        var isPerToken = _listing.IsPerToken || !PlainPrices.AreNotPerToken(model);
        if (
            (
                (isPerToken ? ListedOffers.PerToken(id, model) : null)
                ?? ListedOffers.InSpec(id, model.At("model_spec"))
                ?? ListedOffers.Plain(id, model)
            ) is
            { } offer
        )
        {
            // The list has the prices of one endpoint, and requests go to others too.
            var endpoints =
                withEndpoints && _listing.HasEndpoints
                    ? (await _client.GetAsync($"/models/{listedId}/endpoints")).Body.At("data", "endpoints")
                    : default;
            offers.AddRange(
                endpoints
                    .Items()
                    .Where(endpoint => CanReach(id, endpoint.At("tag").Text() ?? ""))
                    .Select(endpoint => ListedOffers.PerToken(id, endpoint))
                    .OfType<ModelOffer>()
                    .Select(endpoint => endpoint with { Label = offer.Label })
                    .DefaultIfEmpty(offer)
            );
        }

        return offers.Count == 0 ? null : new(offers);
    }

    private bool CanReach(string id, string endpointTag) =>
        _listing.ServiceTiers.All(tier =>
            !endpointTag.EndsWith(tier.TagEnd, StringComparison.Ordinal) || id.Split(':').Contains(tier.Variant)
        );

    /// <summary>What follows a colon picks a provider or a variant, which a list need not repeat.</summary>
    private string ListedId(string id)
    {
        var bare = _listing.WithoutPrefix(id);
        return _models.ContainsKey(bare) ? bare : bare.Split(':')[0];
    }
}
