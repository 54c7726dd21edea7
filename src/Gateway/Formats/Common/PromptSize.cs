using Minter.Gateway.Metering;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>Measures the text of a request that a provider's count has to cover. What is in doubt is left out.</summary>
internal static class PromptSize
{
    /// <param name="isAnswered">Whether each prompt gets an answer. Texts to embed do not, and are often cut to fit.</param>
    public static InputFloor FloorOf(ReadOnlySpan<byte> body, RequestScan scan, ModelOffer offer, bool isAnswered)
    {
        // A short request is mostly its settings.
        if ((scan.Outline is null && scan.Prompts == 1) || scan.Attachments.MayFillContext)
        {
            return InputFloor.Any;
        }

        var (text, tools) = scan.Outline is { Pieces.Count: > 0 } outline
            ? OfPieces(body, outline)
            : (TextSize.Of(body), default);
        foreach (var gone in scan.Removals.Concat(scan.Outline?.Uncounted ?? []))
        {
            text -= TextSize.Of(body[gone]);
        }

        // Some servers count one prompt of a list, which may be half of the text. Some cut a prompt to the context, or ignore tools.
        var least =
            scan.Prompts > 1 && isAnswered ? new TextSize(text.Words, 0).LeastTokens : text.LeastBelievableTokens;
        var context = offer.ContextTokens / 4 * scan.Prompts;
        return new(Math.Max(scan.Prompts, Math.Min(least, context ?? least)), (text + tools).LeastTokens);
    }

    private static (TextSize Text, TextSize Tools) OfPieces(ReadOnlySpan<byte> body, PromptOutline outline)
    {
        TextSize text = default;
        TextSize tools = default;
        foreach (var piece in outline.Pieces)
        {
            var bytes = body[piece.Bytes];
            if (outline.MayBeShortened && !piece.IsStanding && !piece.Content.IsQuestion)
            {
                continue;
            }

            if (piece.Part == PromptPart.Tools)
            {
                tools += TextSize.Of(bytes);
            }
            else if (
                piece.Content.Role != Role.Assistant
                || (bytes.IndexOf("/think"u8) < 0 && bytes.IndexOf("/THINK"u8) < 0)
            )
            {
                text += TextSize.Of(bytes) - new TextSize(0, piece.MediaBytes);
            }
        }

        return (text, tools);
    }
}
