using System.Text.Json;

namespace Minter.Providers;

/// <summary>The shapes in which model lists give prices. Providers copy each other's, so each is tried on every list.</summary>
internal static class ListedOffers
{
    /// <summary>Under <c>providers</c>: a price per million for each host of the model, as Hugging Face has it.</summary>
    public static IEnumerable<ModelOffer> ByHost(string id, JsonElement model)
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
                    ContextTokens = provider.At("context_length").Tokens(),
                };
            }
        }
    }

    /// <summary>Under <c>pricing</c>: prices of one token, with overrides, as OpenRouter has it.</summary>
    public static ModelOffer? PerToken(string id, JsonElement model)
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
            ContextTokens = model.At("context_length").Tokens(),
            MaxOutputTokens = model.At("top_provider", "max_completion_tokens").Tokens()
                ?? model.At("max_completion_tokens").Tokens(),
        };
    }

    /// <summary>Under <c>model_spec</c>: prices per million in several currencies, as Venice has it.</summary>
    public static ModelOffer? InSpec(string id, JsonElement spec)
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
                    extended.At("context_token_threshold").Tokens() is { } above && Prices(extended) is { } dearer
                        ? new(above, dearer)
                        : null,
                ContextTokens = spec.At("availableContextTokens").Tokens(),
                MaxOutputTokens = spec.At("maxCompletionTokens").Tokens(),
            };

        static TokenPrices? Prices(JsonElement tier) =>
            Usd(tier, "input") is { } input && Usd(tier, "output") is { } output
                ? TokenPrices.WithDefaults(input, output, Usd(tier, "cache_input"), Usd(tier, "cache_write"))
                : null;

        static long? Usd(JsonElement tier, string name) =>
            tier.At(name, "usd").Number() is >= 0 and var dollars ? Nanos.CeilingOf(dollars) : null;
    }

    /// <summary>Any of the forms of <see cref="PlainPrices"/>.</summary>
    public static ModelOffer? Plain(string id, JsonElement model) =>
        PlainPrices.Of(id, model) is { } offer
            ? offer with
            {
                Label = model.At("display_name").Text() ?? model.At("name").Text(),
                ContextTokens = model.At("context_length").Tokens()
                    ?? model.At("context_window").Tokens()
                    ?? model.At("metadata", "context_length").Tokens(),
            }
            : null;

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
}
