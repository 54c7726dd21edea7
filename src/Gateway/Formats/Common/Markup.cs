using System.Text;
using System.Text.Json;
using Minter.Gateway.Reading;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>Shapes for what a chat template writes at greater length than the caller did: tools, their calls and their results.</summary>
internal static class Markup
{
    /// <summary>The only length of a call's id that Mistral's templates take.</summary>
    private const int ShortIdBytes = 9;

    /// <summary>A tool's definition or name, or the form of an answer.</summary>
    public static Shape Schema { get; } = Growing(Skipped, Reprinting.Schema.GrowthOf);

    /// <summary>A text that is printed as a JSON string.</summary>
    public static Shape Quoted { get; } = Growing(Skipped, Reprinting.Data.GrowthOf);

    /// <summary>An object may be turned into a string first, and then printed as one, which escapes its quotes and escapes.</summary>
    public static Shape Arguments { get; } =
        Growing(Skipped, json =>
            json is [(byte)'"', .. var text, _]
                ? Reprinting.Arguments.GrowthInString(text)
                : Reprinting.Arguments.GrowthOf(json) + json.Count((byte)'"') + json.Count((byte)'\\')
        );

    public static Field CallName { get; } = new("name", Value(ReadCallName));

    /// <summary>The id of the call that a result is for.</summary>
    public static Shape CallId { get; } = Value(ReadCallId);

    private static Shape Skipped => Value((ref reader, _) => reader.Skip());

    public static IEnumerable<Field> Schemas(params string[] names) => names.Select(name => new Field(name, Schema));

    public static Shape Growing(Shape shape, Func<ReadOnlySpan<byte>, long> growthOf) =>
        Value(
            (ref reader, scan) =>
            {
                var start = (int)reader.TokenStartIndex;
                shape.Read(ref reader, scan);
                scan.Grow(growthOf(scan.Sent(start..(int)reader.BytesConsumed)));
            }
        );

    /// <summary>A tool, with the words that a template puts round it however little it has.</summary>
    public static Shape Framed(Shape shape) => Growing(shape, _ => RequestScan.FrameTokens);

    public static Shape Call(Shape shape) =>
        Value(
            (ref reader, scan) =>
            {
                scan.Piece.HasCall = true;
                scan.Grow(RequestScan.FrameTokens);
                shape.Read(ref reader, scan);
            }
        );

    public static Shape Result(Shape shape) =>
        Value(
            (ref reader, scan) =>
            {
                var wasInResult = scan.Piece.IsInResult;
                scan.Piece.HasResult = true;
                scan.Piece.IsInResult = true;
                scan.Grow(RequestScan.FrameTokens + scan.Messages.LongestCallName);
                shape.Read(ref reader, scan);
                scan.Piece.IsInResult = wasInResult;
            }
        );

    /// <summary>Templates print a result as a JSON string, and some servers first parse it if they can.</summary>
    /// <param name="isWhole">Otherwise it is one of several parts, and JSON may have begun in another.</param>
    public static long GrowthOfResult(ReadOnlySpan<byte> text, bool isWhole) =>
        !isWhole || text.TrimStart((byte)' ') is [(byte)'{' or (byte)'[' or (byte)'\\', ..]
            ? Reprinting.Data.GrowthInString(text)
            : JsonText.GrowthWhenEscaped(text);

    private static void ReadCallName(ref Utf8JsonReader reader, RequestScan scan)
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        var name = scan.Sent(start..(int)reader.BytesConsumed);
        var growth = Reprinting.Data.GrowthOf(name);
        scan.Grow(growth);
        scan.Messages.LongestCallName = Math.Max(
            scan.Messages.LongestCallName,
            name.Length + growth + JsonText.GrowthWhenNormalized(name)
        );
    }

    private static void ReadCallId(ref Utf8JsonReader reader, RequestScan scan)
    {
        scan.Piece.HasLongCallId |=
            reader is { TokenType: JsonTokenType.String, ValueIsEscaped: false, ValueSpan.Length: > ShortIdBytes }
            && Ascii.IsValid(reader.ValueSpan)
            && scan.Piece is { IsInResult: true, Role: not Role.Unknown };
        Quoted.Read(ref reader, scan);
    }
}
