using System.Text.Json;

namespace Minter.Gateway.Reading;

/// <summary>What may stand at one place of a request.</summary>
internal abstract class Shape
{
    /// <summary>Starts on the first token of a value and ends on its last.</summary>
    public abstract void Read(ref Utf8JsonReader reader, RequestScan scan);
}

internal delegate void ValueReader(ref Utf8JsonReader reader, RequestScan scan);

/// <summary>The plain shapes that the formats are described with. Null passes for each, and means absent.</summary>
internal static class Shapes
{
    /// <summary>Above any model's limit. Larger numbers are read as this.</summary>
    public const long MaxTokens = 10_000_000;

    /// <summary>The longest string whose exact value is ever read.</summary>
    public const int MaxTextBytes = 2048;

    /// <summary>Harmless whatever it holds: it costs no more than its bytes, or than they become if it is printed again.</summary>
    public static Shape Any { get; } = Value(ReadAny);

    public static Shape Value(ValueReader read) => new Delegated(read);

    public static Shape Text(Action<RequestScan, string> take) =>
        Value(
            (ref reader, scan) =>
                take(
                    scan,
                    reader.TokenType == JsonTokenType.String
                    && reader.ValueSpan.Length <= MaxTextBytes
                    && PlainCopy.IsUnchanged(reader.ValueSpan)
                        ? reader.GetString()!
                        : throw scan.Invalid("must be a short string.")
                )
        );

    public static Shape Flag(Action<RequestScan, bool> take) =>
        Value(
            (ref reader, scan) =>
                take(
                    scan,
                    reader.TokenType is JsonTokenType.True or JsonTokenType.False
                        ? reader.GetBoolean()
                        : throw scan.Invalid("must be true or false, without quotes.")
                )
        );

    public static Shape Count(int least, int most, Action<RequestScan, int> take) =>
        Value(
            (ref reader, scan) =>
                take(
                    scan,
                    ReadWhole(ref reader) is { } count && count >= least && count <= most
                        ? (int)count
                        : throw scan.Invalid($"must be a whole number from {least} to {most}.")
                )
        );

    /// <summary>Where two fields give a limit, the lower counts.</summary>
    public static Shape OutputLimit(int least) =>
        Value(
            (ref reader, scan) =>
                scan.OutputLimit =
                    ReadWhole(ref reader) is { } limit && limit >= least
                        ? Math.Min(limit, scan.OutputLimit ?? limit)
                        : throw scan.Invalid(
                            $"must be a whole number, {least} or more. Leave it out to get the default."
                        )
        );

    public static Shape ListOf(Shape item) =>
        Value(
            (ref reader, scan) =>
            {
                if (reader.TokenType != JsonTokenType.StartArray)
                {
                    throw scan.Invalid("must be a list.");
                }

                var index = 0;
                for (; reader.Read() && reader.TokenType != JsonTokenType.EndArray; index++)
                {
                    scan.Path.Enter(index);
                    scan.Grow(reader.TokenType == JsonTokenType.Null ? RequestScan.FrameTokens : 0);
                    item.Read(ref reader, scan);
                    scan.Path.Leave();
                }

                scan.LastListLength = index;
            }
        );

    public static Shape TextOr(Shape other, Shape? text = null) =>
        Value((ref reader, scan) => (reader.TokenType == JsonTokenType.String ? text : other)?.Read(ref reader, scan));

    /// <summary>
    /// Changes the model, the price or whose data is read, unless it is false, an empty list or one of the harmless
    /// words.
    /// </summary>
    /// <param name="effect">Completes "because it …".</param>
    public static Shape Refused(string effect, params string[] harmless) =>
        Value(
            (ref reader, scan) =>
            {
                if (!IsHarmless(ref reader, harmless))
                {
                    var wayOut = harmless.Length == 0 ? "Leave it out." : $"Leave it out, or use \"{harmless[0]}\".";
                    throw scan.Unsupported($"is not available with a workshop key, because it {effect}. {wayOut}");
                }
            }
        );

    /// <summary>Null for what is not a whole number. One too large for any model is lowered.</summary>
    public static long? ReadWhole(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out var number) && Math.Floor(number) == number
            ? (long)Math.Clamp(number, -MaxTokens, MaxTokens)
            : null;

    public static bool IsOneOf(ref Utf8JsonReader reader, params string[] words) =>
        reader.TokenType == JsonTokenType.String
        && reader.ValueSpan.Length <= 256
        && words.Contains(reader.GetString());

    private static void ReadAny(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.String)
        {
            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            scan.GrowInEachTurn(Reprinting.Data.GrowthOf(scan.Sent(start..(int)reader.BytesConsumed)));
        }
    }

    private static bool IsHarmless(ref Utf8JsonReader reader, string[] harmless)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            return reader.TokenType == JsonTokenType.False || IsOneOf(ref reader, harmless);
        }

        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (!IsOneOf(ref reader, harmless))
            {
                return false;
            }
        }

        return true;
    }

    private sealed class Delegated(ValueReader read) : Shape
    {
        public override void Read(ref Utf8JsonReader reader, RequestScan scan)
        {
            if (reader.TokenType != JsonTokenType.Null)
            {
                read(ref reader, scan);
            }
        }
    }
}
