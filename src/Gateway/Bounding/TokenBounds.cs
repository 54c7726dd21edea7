using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Bounding;

/// <summary>The most tokens that a request can be billed for, as the table in docs/cap.md has it.</summary>
internal static class TokenBounds
{
    public static Bound Of(RequestScan scan, Wire wire, ModelOffer model, long storedTokens, long savedTokens)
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
        var unmatched =
            scan.TextBytes
            + scan.AddedTokens
            + model.InputOverheadTokens
            + (scan.Images * model.ImageTokens)
            + storedTokens;
        var counted = unmatched - savedTokens;
        var context = model.ContextTokens * scan.Prompts;
        var input = scan.FileParam is not null || searches ? context ?? counted : Math.Min(counted, context ?? counted);
        return new(
            input,
            storedTokens,
            wire.Billing == Billing.Text ? OutputLimit(scan, model, input / scan.Prompts) : 0,
            unmatched
        );
    }

    /// <summary>
    /// Servers refuse a limit that does not fit into the context beside the prompt. The input's bound is several times its size, so
    /// a quarter of the context is asked for in any case, and the forwarder lowers that if the provider objects.
    /// </summary>
    private static long OutputLimit(RequestScan scan, ModelOffer model, long input)
    {
        var wanted = Math.Min(
            scan.OutputLimit ?? model.DefaultOutputTokens,
            model.MaxOutputTokens ?? model.ContextTokens ?? long.MaxValue
        );
        return wanted != scan.OutputLimit && model.ContextTokens is { } context
            ? Math.Min(wanted, Math.Max(context - input, (context + 3) / 4))
            : wanted;
    }

    private static Refusal? Obstacle(RequestScan scan, Wire wire, ModelOffer model, bool searches)
    {
        if (scan.AsksForImages && wire.Billing == Billing.Text && model.Prices is not null && !model.DrawsInChat)
        {
            return Refuse.Unsupported(
                "modalities",
                $"`modalities` asks for images, and the workshop has no price for images from `{model.Id}`. "
                    + "Leave it out, or ask the organizer to set `price_image_out_per_mtok` or `price_per_image`."
            );
        }
        if (model is { Prices: null, PerImageNanos: not null } && wire.Billing != Billing.Images)
        {
            return Refuse.Invalid(
                $"The model `{model.Id}` is priced by the image. Call it at /v1/images/generations.",
                "model"
            );
        }

        if (
            wire.Billing == Billing.Images
            && model is { PerImageNanos: null, PerRequestNanos: 0, Prices: { Input: > 0, Output: 0 } }
        )
        {
            return Refuse.Invalid(
                $"The model `{model.Id}` has no price for images. Pick an image model from GET /v1/models.",
                "model"
            );
        }

        if (searches && !SearchingModels.IsBounded(model))
        {
            return Refuse.Unsupported(
                "model",
                $"The model `{model.Id}` searches the web, and the workshop sets no bound on what that costs. "
                    + "Pick another, or ask the organizer to set its `context_tokens` and `price_per_request`."
            );
        }

        return scan.FileParam is { } file && model.ContextTokens is null
            ? Refuse.Unsupported(
                file,
                $"`{file}` is a PDF or another file, and its cost cannot be told from its size. "
                    + $"Send its text instead, or ask the organizer to set `context_tokens` for `{model.Id}`."
            )
            : null;
    }
}
