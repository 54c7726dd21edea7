using System.Text.Json;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Providers;

/// <summary>A provider's <c>/models</c>, with prices as OpenRouter, Hugging Face, Venice or <see cref="PlainPrices"/> has them.</summary>
internal sealed class PriceList
{
    private readonly Dictionary<string, JsonElement> _models = [];

    private readonly ProviderClient _client;
    private readonly Upstream _upstream;

    private PriceList(ProviderClient client, Upstream upstream, ProviderReply reply)
    {
        (_client, _upstream, Failure) = (client, upstream, reply.Failure);
        foreach (
            var model in reply
                .Body.At("data")
                .Items()
                .Concat(reply.Body.Items())
                .Where(model => model.At("id").Text() is not null)
        )
        {
            _models.TryAdd(model.At("id").Text()!, model);
        }
    }

    /// <summary>Why there is no list.</summary>
    public string? Failure { get; }

    public IReadOnlyCollection<string> Ids => _models.Keys;

    public static bool IsPublishedBy(Upstream upstream) =>
        upstream.Is(ProviderPreset.OpenRouter)
        || upstream.Is(ProviderPreset.HuggingFace)
        || upstream.Is(ProviderPreset.Venice);

    // Embedding and image models are left out unless asked for.
    public static async Task<PriceList> FetchAsync(ProviderClient client, Upstream upstream)
    {
        var query =
            upstream.Is(ProviderPreset.OpenRouter) ? "?output_modalities=all"
            : upstream.Is(ProviderPreset.Venice) ? "?type=all"
            : "";
        return new(client, upstream, await client.GetAsync($"/models{query}"));
    }

    /// <summary>What follows a colon picks a provider or a variant, which a list need not repeat.</summary>
    public bool Has(string id) => _models.ContainsKey(id) || _models.ContainsKey(id.Split(':')[0]);

    /// <summary>Null for a model that is not listed, or has no fixed price by the token.</summary>
    public async Task<Listing?> FindAsync(string id, bool withEndpoints)
    {
        var listedId = _models.ContainsKey(id) ? id : id.Split(':')[0];
        var model = _models.GetValueOrDefault(listedId);
        List<ModelOffer> offers = [.. FromHuggingFace(id, model)];
        var isPerToken = _upstream.Is(ProviderPreset.OpenRouter) || !PlainPrices.AreNotPerToken(model);
        if (
            (
                (isPerToken ? FromOpenRouter(id, model) : null)
                ?? FromVenice(id, model.At("model_spec"))
                ?? FromOthers(id, model)
            ) is
            { } offer
        )
        {
            // The list has the prices of one endpoint, and requests go to others too.
            var endpoints =
                withEndpoints && _upstream.Is(ProviderPreset.OpenRouter)
                    ? (await _client.GetAsync($"/models/{listedId}/endpoints")).Body.At("data", "endpoints")
                    : default;
            offers.AddRange(
                endpoints
                    .Items()
                    .Select(endpoint => FromOpenRouter(id, endpoint))
                    .OfType<ModelOffer>()
                    .Select(endpoint => endpoint with { Label = offer.Label })
                    .DefaultIfEmpty(offer)
            );
        }

        return offers.Count == 0 ? null : new(offers);
    }

    private static ModelOffer? FromOthers(string id, JsonElement model) =>
        PlainPrices.Of(model) is var (prices, hasCachePrice)
            ? new()
            {
                Id = id,
                Label = model.At("display_name").Text() ?? model.At("name").Text(),
                Prices = prices,
                CacheReadIsAssumed = !hasCachePrice,
                ContextTokens = Tokens(model.At("context_length"))
                    ?? Tokens(model.At("context_window"))
                    ?? Tokens(model.At("metadata", "context_length")),
            }
            : null;

    private static IEnumerable<ModelOffer> FromHuggingFace(string id, JsonElement model)
    {
        var choice = id.Split(':') is [_, var suffix and not ("fastest" or "cheapest" or "preferred")] ? suffix : null;
        foreach (
            var provider in model
                .At("providers")
                .Items()
                .Where(provider => choice is null || provider.At("provider").Text() == choice)
        )
        {
            if (
                provider.At("pricing", "input").Number() is >= 0 and var input
                && provider.At("pricing", "output").Number() is >= 0 and var output
            )
            {
                // It lists no cache price, so none is lower.
                yield return new()
                {
                    Id = id,
                    Prices = TokenPrices.WithDefaults(Nanos.CeilingOf(input), Nanos.CeilingOf(output)),
                    ContextTokens = Tokens(provider.At("context_length")),
                };
            }
        }
    }

    private static ModelOffer? FromOpenRouter(string id, JsonElement model)
    {
        // Overrides apply by prompt length or by time of day. A file has one long tier and no clock, so each takes the
        // dearest that can apply.
        var pricing = model.At("pricing");
        var tiers = pricing.At("overrides").Items().ToLookup(tier => tier.At("min_prompt_tokens").Count() > 0);
        if (
            Dearest([pricing, .. tiers[false]]) is not { } prices
            || (prices is { Input: 0, Output: 0 } && pricing.At("image_output").Number() > 0)
        )
        {
            return null;
        }

        return new()
        {
            Id = id,
            Label = model.At("name").Text(),
            Prices = prices,
            LongContext =
                tiers[true].Min(tier => tier.At("min_prompt_tokens").Count()) is { } above
                && Dearest([pricing, .. tiers[false], .. tiers[true]]) is { } dearer
                    ? new(above, dearer)
                    : null,
            ImageOutputPrice = pricing.At("image_output").Number() is > 0 and <= 1 and var drawn
                ? Nanos.CeilingOf(drawn * TokenPrices.TokensPerPrice)
                : null,
            PerRequestNanos = Nanos.CeilingOf(pricing.At("request").Number() ?? 0),
            ContextTokens = Tokens(model.At("context_length")),
            MaxOutputTokens = Tokens(model.At("top_provider", "max_completion_tokens"))
                ?? Tokens(model.At("max_completion_tokens")),
        };
    }

    private static TokenPrices? Dearest(JsonElement[] tiers)
    {
        // A router lists its prices as -1.
        return PerMillion("prompt") is { } input && PerMillion("completion") is { } output
            ? TokenPrices.WithDefaults(
                input,
                Math.Max(output, PerMillion("internal_reasoning") ?? 0),
                PerMillion("input_cache_read"),
                PerMillion("input_cache_write"),
                PerMillion("input_cache_write_1h")
            )
            : null;

        long? PerMillion(string name) =>
            tiers.Max(tier => tier.At(name).Number()) is >= 0 and <= 1 and var dollars
                ? Nanos.CeilingOf(dollars * TokenPrices.TokensPerPrice)
                : null;
    }

    private static ModelOffer? FromVenice(string id, JsonElement spec)
    {
        var extended = spec.At("pricing", "extended");
        return Prices(spec.At("pricing")) is not { } prices
            ? null
            : new()
            {
                Id = id,
                Label = spec.At("name").Text(),
                Prices = prices,
                LongContext =
                    Tokens(extended.At("context_token_threshold")) is { } above && Prices(extended) is { } dearer
                        ? new(above, dearer)
                        : null,
                ContextTokens = Tokens(spec.At("availableContextTokens")),
                MaxOutputTokens = Tokens(spec.At("maxCompletionTokens")),
            };

        static TokenPrices? Prices(JsonElement tier) =>
            Usd(tier, "input") is { } input && Usd(tier, "output") is { } output
                ? TokenPrices.WithDefaults(input, output, Usd(tier, "cache_input"), Usd(tier, "cache_write"))
                : null;

        static long? Usd(JsonElement tier, string name) =>
            tier.At(name, "usd").Number() is >= 0 and var dollars ? Nanos.CeilingOf(dollars) : null;
    }

    private static long? Tokens(JsonElement count) =>
        count.Count() is > 0 and <= ModelList.MaxTokens and var tokens ? tokens : null;
}
