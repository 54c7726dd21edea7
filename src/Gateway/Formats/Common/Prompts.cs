using System.Text.Json;
using Minter.Gateway.Reading;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>Shapes that note the <see cref="PromptOutline"/> while they read.</summary>
internal static class Prompts
{
    /// <summary>For words such as "Represent the query for retrieving supporting documents: ", which go before each text.</summary>
    public const int PurposeTokens = 16;

    /// <summary>What templates write round a message. The name of any member pays for that, so this is for one that has none.</summary>
    private const int LeastMessageTokens = 12;

    /// <summary>From a message to the text of one of its own parts.</summary>
    private const int PartTextDepth = 3;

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
                    ReadText(ref reader, scan, isWhole: false);
                }
            )
        );

    /// <summary>A list of tools, blocks or messages.</summary>
    public static Shape Pieces(PromptPart part, Shape item) => ListOf(Piece(part, item));

    public static Shape TextOrPieces(PromptPart part, Shape item) =>
        TextOr(Pieces(part, item), Piece(part, part == PromptPart.Messages ? Value(ReadQuestion) : Any));

    /// <summary>A message of an unknown role is taken for a result, round which templates write the most.</summary>
    public static Shape Message(Shape message)
    {
        var result = Markup.Result(message);
        return Value(
            (ref reader, scan) =>
            {
                var start = reader.TokenStartIndex;
                var role = scan.Piece.Role = RoleOf(reader);
                scan.Piece.Depth = reader.CurrentDepth;
                scan.EndsWithAnswer = role == Role.Assistant;
                if (role == Role.User)
                {
                    scan.Messages.AddQuestion();
                }

                (role is Role.Tool or Role.Unknown ? result : message).Read(ref reader, scan);
                scan.Grow(Math.Max(0, LeastMessageTokens - (reader.BytesConsumed - start)));
                if (scan.Piece is { Role: Role.User, HasResult: true, HasOwnText: false })
                {
                    scan.Piece.Role = Role.Tool;
                    scan.Messages.RemoveQuestion();
                }
            }
        );
    }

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
            ),
            Value((ref reader, scan) => ReadText(ref reader, scan, isWhole: true))
        );
    }

    /// <summary>An element of a list that a provider may leave out of one turn and read in the next.</summary>
    public static Shape Uncounted(Shape shape) =>
        Value(
            (ref reader, scan) =>
            {
                var start = (int)reader.TokenStartIndex;
                var growth = scan.Outline?.Growth ?? 0;
                shape.Read(ref reader, scan);
                scan.Outline?.LeaveUncounted(start..(int)reader.BytesConsumed);
                scan.Outline?.Growth = growth;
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
                var pictures = scan.Attachments.Pictures.Count;
                var growth = scan.Outline?.Growth ?? 0;
                scan.Piece = default;
                shape.Read(ref reader, scan);

                // The templates that repeat the tools, or move the system text, refuse a result with such an id.
                if (scan.Piece is { HasLongCallId: true, HasCall: false, HasCallList: false })
                {
                    scan.Messages.IgnoreQuestions();
                    scan.Outline?.HasLongCallId = true;
                }

                if (scan.Outline is { } outline)
                {
                    outline.Add(
                        new(
                            part,
                            start..(int)reader.BytesConsumed,
                            textBytes - scan.TextBytes,
                            pictures..scan.Attachments.Pictures.Count,
                            outline.Growth - growth,
                            scan.Piece
                        )
                    );
                }
            }
        );

    private static void ReadQuestion(ref Utf8JsonReader reader, RequestScan scan) => scan.Piece.Role = Role.User;

    private static void ReadText(ref Utf8JsonReader reader, RequestScan scan, bool isWhole)
    {
        var text = ((int)reader.TokenStartIndex + 1)..((int)reader.BytesConsumed - 1);
        if (reader.TokenType != JsonTokenType.String)
        {
            Any.Read(ref reader, scan);
        }
        else if (scan.Piece.IsInResult)
        {
            scan.Grow(Markup.GrowthOfResult(scan.Sent(text), isWhole));
        }
        else if (scan.Piece.Role == Role.User)
        {
            scan.Piece.HasOwnText = true;

            // Servers drop blocks that they do not know, with any text inside them.
            if (reader.CurrentDepth <= scan.Piece.Depth + PartTextDepth)
            {
                scan.Messages.AddQuestionText(text);
            }
        }
    }

    private static Role RoleOf(Utf8JsonReader ahead)
    {
        if (ahead.TokenType != JsonTokenType.StartObject || !ByType.TryFind(ref ahead, "role"u8))
        {
            return Role.None;
        }

        return ahead.TokenType != JsonTokenType.String ? Role.Unknown
            : ahead.ValueTextEquals("user"u8) ? Role.User
            : ahead.ValueTextEquals("assistant"u8) ? Role.Assistant
            : ahead.ValueTextEquals("tool"u8) ? Role.Tool
            : ahead.ValueTextEquals("system"u8) ? Role.System
            : ahead.ValueTextEquals("developer"u8) ? Role.Developer
            : Role.Unknown;
    }
}
