using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Holding;

/// <summary>Turns a bound into money, at the dearest rates that the request can incur.</summary>
internal static class HoldPricing
{
    /// <summary>What OpenAI bills for each preview of an image.</summary>
    private const long TokensPerPartialImage = 100;

    /// <summary>Fewer output tokens than a chat model spends on one image, so that the output limit bounds their number.</summary>
    private const long TokensPerDrawnImage = 500;

    public static HoldRequest Price(HoldRequest request, BoundedRequest bounded, ModelOffer model)
    {
        var (bound, scan, wire) = (bounded.Bound, bounded.Read.Scan, bounded.Read.Wire);
        if (wire.Billing == Billing.Free)
        {
            return request with { Model = model.Id };
        }

        // A prompt whose bound is above a threshold may still turn out to be below it.
        var (usual, longest) = (model.Prices, model.PricesFor(bound.InputTokens));
        var inputPrice = Math.Max(DearestInput(usual, scan, wire), DearestInput(longest, scan, wire));
        var outputPrice = Math.Max(Math.Max(usual?.Output ?? 0, longest?.Output ?? 0), model.ImageOutputPrice ?? 0);
        var perOutputToken = TokenPrices.CostNanos(1, outputPrice);
        Int128 fixedNanos = TokenPrices.CostNanos(bound.InputTokens, inputPrice) + model.PerRequestNanos;
        if (wire.Billing == Billing.Images)
        {
            var tokensPerImage =
                (model.MaxOutputTokens ?? model.ImageTokens) + (scan.PartialImages * TokensPerPartialImage);
            fixedNanos +=
                (Int128)scan.Choices
                * ((model.PerImageNanos ?? 0) + TokenPrices.CostNanos(tokensPerImage, outputPrice));
        }
        else if (wire.Billing == Billing.Text && model.PerImageNanos is { } perImage)
        {
            // Such a model may draw unasked.
            fixedNanos += (Int128)scan.Choices * scan.Prompts * perImage;
            perOutputToken += (perImage + TokensPerDrawnImage - 1) / TokensPerDrawnImage;
        }

        return request with
        {
            Model = model.Id,

            // One above the largest cap is as unaffordable as any larger amount.
            FixedNanos = (long)Int128.Min(fixedNanos, Nanos.Max + 1),
            NanosPerOutputToken = perOutputToken * scan.Choices * (wire.Billing == Billing.Text ? scan.Prompts : 1),
            WantedOutputTokens = bound.OutputTokens,
            SharedOutputTokens = model.DefaultOutputTokens,
            EstimatedTokens = (scan.TextBytes / 4) + bound.StoredTokens,
        };
    }

    private static long DearestInput(TokenPrices? prices, RequestScan scan, Wire wire)
    {
        if (prices is null || wire.Billing != Billing.Text)
        {
            return Math.Max(prices?.Input ?? 0, prices?.CacheRead ?? 0);
        }

        // Some models write to the cache unasked, and Gemini behind OpenRouter bills marked tokens as written and as read.
        var write = Math.Max(prices.CacheWrite, scan.MarksCacheForAnHour ? prices.CacheWrite1h : 0);
        var alsoRead = scan.MarksCache && wire.Dialect == Dialect.OpenAI ? prices.CacheRead : 0;
        return Math.Max(Math.Max(prices.Input, prices.CacheRead), write + alsoRead);
    }
}
