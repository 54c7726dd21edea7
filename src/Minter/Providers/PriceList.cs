using System.Text.Json;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Providers;

/// <summary>What a provider's <c>/models</c> says. Prices are understood in OpenRouter's form and in Venice's.</summary>
internal sealed class PriceList
{
    private readonly Dictionary<string, JsonElement> _models = [];

    private PriceList(ProviderReply reply)
    {
        Failure = reply.Failure;
        foreach (var model in reply.Body.At("data").Items())
        {
            _models.TryAdd(model.At("id").Text() ?? "", model);
        }
    }

    /// <summary>Why there is no list.</summary>
    public string? Failure { get; }

    public IReadOnlyCollection<string> Ids => _models.Keys;

    public static bool IsPublishedBy(ProviderPreset preset) =>
        preset == ProviderPreset.OpenRouter || preset == ProviderPreset.Venice;

    // OpenRouter leaves embedding and image models out unless asked.
    public static async Task<PriceList> FetchAsync(ProviderClient client, ProviderPreset preset) =>
        new(await client.SendAsync(preset == ProviderPreset.OpenRouter ? "/models?output_modalities=all" : "/models"));

    /// <summary>Null for a model that is not listed, or has no fixed price by the token.</summary>
    public ModelOffer? Find(string id) =>
        _models.TryGetValue(id, out var model)
            ? FromOpenRouter(id, model) ?? FromVenice(id, model.At("model_spec"))
            : null;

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
            PerRequestNanos = Nanos.CeilingOf(pricing.At("request").Number() ?? 0),
            ContextTokens = Tokens(model.At("context_length")),
            MaxOutputTokens = Tokens(model.At("top_provider", "max_completion_tokens")),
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
