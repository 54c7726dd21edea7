using System.Text.Json;
using Minter.Gateway.Reading;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>Shapes that note the <see cref="PromptOutline"/> while they read.</summary>
internal static class Prompts
{
    public static Field Role { get; } =
        new(
            "role",
            Value(
                (ref reader, scan) =>
                {
                    scan.Outline?.Speaker =
                        IsText(ref reader, "assistant"u8) ? Speaker.Assistant
                        : IsText(ref reader, "system"u8) || IsText(ref reader, "developer"u8) ? Speaker.Standing
                        : Speaker.Other;
                    reader.Skip();
                }
            )
        );

    /// <summary>The text of a text part.</summary>
    public static Field PartText { get; } =
        Field.Substance(
            "text",
            Value(
                (ref reader, scan) =>
                {
                    scan.Outline?.LastText =
                        reader.TokenType == JsonTokenType.String
                            ? (int)reader.TokenStartIndex..(int)reader.BytesConsumed
                            : null;
                    reader.Skip();
                }
            )
        );

    /// <summary>A list of tools, blocks or messages.</summary>
    public static Shape Pieces(PromptPart part, Shape item) => ListOf(Piece(part, item));

    public static Shape TextOrPieces(PromptPart part, Shape item) => TextOr(Pieces(part, item), Piece(part, Any));

    /// <summary>A string or a list of parts. Clients turn the one into the other to mark it for the cache, so both compare alike.</summary>
    public static Shape Content(Shape part)
    {
        var parts = ListOf(part);
        return TextOr(
            Value(
                (ref reader, scan) =>
                {
                    var start = (int)reader.TokenStartIndex;
                    scan.Outline?.LastText = null;
                    parts.Read(ref reader, scan);
                    if (scan is { LastListLength: 1, Outline: { LastText: { } text } outline })
                    {
                        outline.LeaveUncounted(start..text.Start);
                        outline.LeaveUncounted(text.End..(int)reader.BytesConsumed);
                    }

                    scan.Outline?.LastText = null;
                }
            )
        );
    }

    /// <summary>An element of a list that a provider may leave out of one turn and read in the next.</summary>
    public static Shape Uncounted(Shape shape) =>
        Value(
            (ref reader, scan) =>
            {
                var start = (int)reader.TokenStartIndex;
                shape.Read(ref reader, scan);
                scan.Outline?.LeaveUncounted(start..(int)reader.BytesConsumed);
            }
        );

    /// <summary>The same for members.</summary>
    public static IEnumerable<Field> Uncounted(params string[] names) =>
        names.Select(name => new Field(name, Any, (scan, member) => scan.Outline?.LeaveUncounted(member)));

    /// <summary>With any value but these words, the provider may leave out any part of the prompt.</summary>
    public static Shape Shortening(Shape shape, params string[] harmless) =>
        Value(
            (ref reader, scan) =>
            {
                scan.Outline?.MayBeShortened |= !IsOneOf(ref reader, harmless);
                shape.Read(ref reader, scan);
            }
        );

    /// <summary>Texts, lists of token ids, or one flat list of ids. Objects would be images or other media.</summary>
    public static void Count(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            throw scan.Invalid("must be a text or a list of texts.");
        }

        var depth = reader.CurrentDepth;
        var prompts = 0;
        while (reader.Read() && reader.CurrentDepth > depth)
        {
            prompts += reader.TokenType switch
            {
                JsonTokenType.String or JsonTokenType.StartArray => 1,
                JsonTokenType.Number or JsonTokenType.EndArray => 0,
                _ => throw scan.Unsupported(
                    "may hold only texts or token ids with a workshop key, because the cost of other input cannot be bounded."
                ),
            };
        }

        scan.Prompts = Math.Max(1, prompts);
    }

    private static Shape Piece(PromptPart part, Shape shape) =>
        Value(
            (ref reader, scan) =>
            {
                var start = (int)reader.TokenStartIndex;
                var textBytes = scan.TextBytes;
                var images = scan.Outline?.InlineImages ?? 0;
                scan.Outline?.Speaker = Speaker.Other;
                shape.Read(ref reader, scan);
                if (scan.Outline is { } outline)
                {
                    outline.Add(
                        new(
                            part,
                            start..(int)reader.BytesConsumed,
                            textBytes - scan.TextBytes,
                            outline.InlineImages - images,
                            outline.Speaker
                        )
                    );
                }
            }
        );

    private static bool IsText(ref Utf8JsonReader reader, ReadOnlySpan<byte> text) =>
        reader.TokenType == JsonTokenType.String && reader.ValueTextEquals(text);
}
