using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>The most input that one run of a model can be billed for: the table in docs/cap.md.</summary>
internal static class InputBound
{
    /// <summary>What a model that searches unasked is thought to read.</summary>
    private const long UnaskedSearchTokens = 30_000;

    /// <exception cref="RefusedException">Nothing in the workshop file bounds it.</exception>
    public static Bound Of(RequestScan scan, ModelOffer offer, KnownInput known)
    {
        if (RefusalAt(scan.Attachments, offer) is { } refusal)
        {
            throw new RefusedException(refusal);
        }

        var attached = scan.Attachments;
        var (images, likelyImages) = ImageTokens(attached.Pictures, offer, known.Upstream.Profile);

        // No tokenizer makes more than one token of a byte.
        var unmatched = scan.TextBytes + scan.AddedTokens + offer.InputOverheadTokens + images + known.StoredTokens;
        var counted =
            unmatched
            - known.SavedTokens
            - (known.Upstream.Profile.HasOwnTemplate(offer.Id) ? scan.OpenTemplateTokens : 0);
        var context = offer.ContextTokens * scan.Prompts;
        var searchesUnasked = offer.Traits.HasFlag(ModelTraits.Searches);
        var input =
            attached.MayFillContext || searchesUnasked ? context ?? counted : Math.Min(counted, context ?? counted);
        input = known.MayPassContext ? Math.Max(input, counted) : input;
        var likely =
            counted
            - (images - likelyImages)
            - (known.StoredTokens - known.LikelyStoredTokens)
            + attached.LikelyFileTokens
            + (searchesUnasked ? UnaskedSearchTokens : 0);
        return new(input, known.StoredTokens, 0, unmatched)
        {
            LikelyTokens = likely < input ? Lean(likely, scan) : null,
            Cause =
                attached.MayFillContext ? CauseOfOpaque(attached, input)
                : images > Math.Max(ImageRule.LinkedTokens, unmatched - images) && images < 2 * counted
                    ? CauseOfImages(attached.Pictures, Math.Min(images, input))
                : null,
        };
    }

    /// <summary>An estimate of a bound that counts text by its bytes. Real text has three bytes or more to a token.</summary>
    public static long Lean(long tokens, RequestScan scan) =>
        Math.Max(tokens - (scan.TextBytes * 2 / 3), Math.Min(tokens, scan.TextBytes / 3));

    private static (long Most, long Likely) ImageTokens(
        List<Picture> pictures,
        ModelOffer offer,
        ProviderProfile provider
    )
    {
        if (pictures.Count == 0)
        {
            return default;
        }

        var bound = new ImageBound(offer, provider);
        return (pictures.Sum(bound.TokensOf), pictures.Sum(bound.LikelyTokensOf));
    }

    private static DearPart CauseOfOpaque(Attachments attached, long tokens) =>
        attached.FileParam is null
            ? new(
                "The results of an earlier search are encrypted, "
                    + $"so they are held as if they filled the model's context of {Refuse.Count(tokens)} tokens.",
                "start a new conversation"
            )
            : new(
                "The cost of a PDF or other file cannot be told from its size, "
                    + $"so it is held as if it filled the model's context of {Refuse.Count(tokens)} tokens.",
                "send only the text that you need"
            )
            {
                WayToLowerEstimate = "send fewer pages",
            };

    private static DearPart CauseOfImages(List<Picture> pictures, long tokens) =>
        new(
            $"Its {(pictures.Count == 1 ? "image is" : $"{Refuse.Count(pictures.Count)} images are")} "
                + $"held at {Refuse.Count(tokens)} tokens.",
            pictures.Exists(picture => picture.Size is null)
                ? "send fewer images, or send them inline as PNG, JPEG, GIF or WebP so that their size is known"
                : "send fewer or smaller images"
        );

    private static Refusal? RefusalAt(Attachments attached, ModelOffer offer)
    {
        if (offer.Traits.HasFlag(ModelTraits.Searches) && !SearchingModels.IsBounded(offer))
        {
            return Refuse.Unsupported(
                "model",
                $"The model `{offer.Id}` searches the web, and the workshop sets no bound on what that costs. "
                    + "Pick another, or ask the organizer to set its `context_tokens` and `price_per_request`."
            );
        }

        return (attached.FileParam ?? attached.ResultsParam) is { } param && offer.ContextTokens is null
            ? Refuse.Unsupported(
                param,
                $"`{param}` is {(attached.FileParam is null ? "the encrypted result of a search" : "a PDF or another file")}, "
                    + "and its cost cannot be told from its size. "
                    + $"Send its text instead, or ask the organizer to set `context_tokens` for `{offer.Id}`."
            )
            : null;
    }
}
