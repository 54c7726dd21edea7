using Minter.Gateway.Formats;

namespace Minter.Gateway.Holding;

/// <summary>Asks the ledger for what a request's format says that it can cost.</summary>
internal static class HoldPricing
{
    public static HoldRequest Price(HoldRequest hold, FormatRequest request, Bound bound, ModelOffer model)
    {
        var price = request.PriceOf(bound, model);
        return hold with
        {
            Model = model.Id,

            // One above the largest cap is as unaffordable as any larger amount.
            FixedNanos = (long)Int128.Min(price.FixedNanos, Nanos.Max + 1),
            LikelyNanos = price.LikelyNanos is { } likely ? (long)Int128.Min(likely, Nanos.Max + 1) : null,
            NanosPerOutputToken = price.NanosPerOutputToken,
            WantedOutputTokens = bound.OutputTokens,

            // An answer that reasoning leaves no room for is money lost, so it waits rather than take less than this.
            SharedOutputTokens = model.DefaultOutputTokens + (bound.ReasoningTokens / 2),
            EstimatedTokens = price.LikelyInputTokens,
        };
    }
}
