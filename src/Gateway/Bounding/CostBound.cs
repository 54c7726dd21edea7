using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Bounding;

/// <summary>The arithmetic of a bound, as the table in docs/cap.md has it.</summary>
internal static class CostBound
{
    /// <summary>What OpenAI bills for each preview of an image.</summary>
    private const long TokensPerPartialImage = 100;

    public static Bound OfInput(RequestScan scan, Wire wire, ModelOffer model, long storedTokens)
    {
        if (wire.Billing == Billing.Free)
        {
            return default;
        }

        var searches = SearchingModels.Includes(model.Id);
        if (Obstacle(scan, wire, model, searches) is { } refusal)
        {
            throw new RefusedException(refusal);
        }

        // No tokenizer makes more than one token of a byte.
        var counted = scan.TextBytes + model.InputOverheadTokens + (scan.Images * model.ImageTokens) + storedTokens;
        var context = model.ContextTokens * scan.Prompts;
        return new(
            scan.FileParam is not null || searches ? context ?? counted : Math.Min(counted, context ?? counted),
            storedTokens
        );
    }

    /// <summary>Fills in the costs of a hold, at the dearest rates that this request can incur.</summary>
    public static HoldRequest Price(
        this Bound bound,
        HoldRequest request,
        RequestScan scan,
        Wire wire,
        ModelOffer model
    )
    {
        if (wire.Billing == Billing.Free)
        {
            return request with { Model = model.Id };
        }

        // A prompt whose bound is above a threshold may still turn out to be below it.
        var (usual, longest) = (model.Prices, model.PricesFor(bound.InputTokens));
        var inputPrice = Math.Max(DearestInput(usual, scan, wire), DearestInput(longest, scan, wire));
        var outputPrice = Math.Max(usual?.Output ?? 0, longest?.Output ?? 0);
        Int128 fixedNanos = TokenPrices.CostNanos(bound.InputTokens, inputPrice) + model.PerRequestNanos;
        if (wire.Billing == Billing.Images)
        {
            var tokensPerImage =
                (model.MaxOutputTokens ?? model.ImageTokens) + (scan.PartialImages * TokensPerPartialImage);
            fixedNanos +=
                scan.Choices * ((model.PerImageNanos ?? 0) + TokenPrices.CostNanos(tokensPerImage, outputPrice));
        }

        var wanted =
            wire.Billing != Billing.Text
                ? 0
                : Math.Min(
                    scan.OutputLimit ?? model.DefaultOutputTokens,
                    model.MaxOutputTokens ?? model.ContextTokens ?? long.MaxValue
                );
        return request with
        {
            Model = model.Id,

            // One above the largest cap is as unaffordable as any larger amount.
            FixedNanos = (long)Int128.Min(fixedNanos, Nanos.Max + 1),
            NanosPerOutputToken = TokenPrices.CostNanos(1, outputPrice) * scan.Choices,
            WantedOutputTokens = wanted,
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

    private static Refusal? Obstacle(RequestScan scan, Wire wire, ModelOffer model, bool searches)
    {
        if (model is { Prices: null, PerImageNanos: not null } && wire.Billing != Billing.Images)
        {
            return Refusal.Invalid(
                $"The model `{model.Id}` is priced by the image. Call it at /v1/images/generations.",
                "model"
            );
        }

        if (
            wire.Billing == Billing.Images
            && model is { PerImageNanos: null, PerRequestNanos: 0, Prices: { Input: > 0, Output: 0 } }
        )
        {
            return Refusal.Invalid(
                $"The model `{model.Id}` has no price for images. Pick an image model from GET /v1/models.",
                "model"
            );
        }

        if (searches && !SearchingModels.IsBounded(model))
        {
            return Refusal.Unsupported(
                "model",
                $"The model `{model.Id}` searches the web, and the workshop sets no bound on what that costs. "
                    + "Pick another, or ask the organizer to set its `context_tokens` and `price_per_request`."
            );
        }

        return scan.FileParam is { } file && model.ContextTokens is null
            ? Refusal.Unsupported(
                file,
                $"`{file}` is a PDF or another file, and its cost cannot be told from its size. "
                    + $"Send its text instead, or ask the organizer to set `context_tokens` for `{model.Id}`."
            )
            : null;
    }
}
