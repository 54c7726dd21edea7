using System.Globalization;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Ledger.Prices;

/// <summary>Prices that are allowed, and hardly what was meant. <c>minter check</c>, the log and the dashboard all name them.</summary>
public static class PriceCautions
{
    /// <summary>A tenth of a cent for a million tokens: below every real price, and above every real price of one token.</summary>
    private const long LeastBelievable = Nanos.PerDollar / 1000;

    /// <summary>By more than 2%, which leaves room for rounding.</summary>
    public static bool IsTooLow(long ours, long theirs) => (Int128)ours * 100 < (Int128)theirs * 98;

    public static IEnumerable<(string Field, string Message)> For(Workshop workshop)
    {
        foreach (var (index, model) in workshop.Models.Index())
        {
            var path = $"{workshop.Upstream.Preset.Name}.models[{index}]";
            var looksPerToken = PerToken(model, "", model.Prices)
                .Concat(PerToken(model, "long_context.", model.LongContext?.Prices))
                .Concat(InAnotherUnit(model))
                .ToList();
            foreach (var (field, message) in looksPerToken)
            {
                yield return ($"{path}.{field}", message);
            }

            if (
                model is { CacheReadIsAssumed: true, Prices: { Input: > 0, Output: > 0 } }
                && workshop.Can.MeterCalls
                && !model.Kind().IsAudio()
            )
            {
                yield return (
                    $"{path}.price_cache_read_per_mtok",
                    $"{model.Id} has no price_cache_read_per_mtok, so cached input is charged in full, and a coding agent's key runs out "
                        + "two or three times too soon. Add the provider's price, or the input price if it has no cache."
                );
            }
        }
    }

    private static IEnumerable<(string Field, string Message)> InAnotherUnit(ModelOffer model)
    {
        // These report no tokens, and are billed by the minute and by the character wherever they run.
        if (
            model is { Prices.Input: > 0, PerMinuteNanos: null, PerMillionCharactersNanos: null }
            && ModelKinds.OwnUnitOf(model.Id) is { } unit
        )
        {
            yield return (
                "price_in_per_mtok",
                $"{model.Id} is not billed by the token. Replace its prices with {unit}."
            );
        }

        // Speech is often listed by the character or by the thousand, and none costs under a dime a million.
        if (model.PerMillionCharactersNanos is > 0 and < Nanos.PerDollar / 10 and var spoken)
        {
            yield return (
                "price_per_mchar",
                $"price_per_mchar of {model.Id} is {Nanos.FormatExact(spoken)}, which looks like the price of one character or a thousand, "
                    + "so the bill can pass the cap. Write the price of a million."
            );
        }

        if (model.PerSearchNanos is >= Nanos.PerDollar and var search)
        {
            yield return (
                "price_per_search",
                $"price_per_search of {model.Id} is {Nanos.FormatExact(search)}, which looks like the price of a thousand searches. "
                    + $"One costs {Nanos.FormatExact(search / 1000)} then."
            );
        }
    }

    private static IEnumerable<(string Field, string Message)> PerToken(
        ModelOffer model,
        string prefix,
        TokenPrices? prices
    ) =>
        from field in PriceField.All
        where prices is not null && field.NeedsStating(prices) && field.Of(prices) is > 0 and < LeastBelievable
        let dollars = Nanos.ToDollars(field.Of(prices!))
        select (
            prefix + field.Name,
            string.Create(
                CultureInfo.InvariantCulture,
                $"{prefix}{field.Name} of {model.Id} is {dollars}, which looks like the price of one token, so the bill can pass the cap. "
                    + $"Prices are per million tokens: write {Nanos.ToDollars(field.Of(prices!) * TokenPrices.TokensPerPrice)}."
            )
        );
}
