using System.Text.Json;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Audio;

/// <summary>What the price and the reply of a request for speech depend on.</summary>
/// <param name="Characters">Of its <c>input</c>. One beyond U+FFFF counts twice, as it does to some servers.</param>
internal sealed record SpeechSettings(long Characters, double Speed, string? AudioFormat, bool WantsEvents)
{
    /// <param name="body">One that has passed <see cref="SpeechFormat.Allowed"/>.</param>
    public static SpeechSettings Of(ReadOnlySpan<byte> body)
    {
        var settings = new SpeechSettings(0, 1, null, false);
        var reader = new Utf8JsonReader(body, new JsonReaderOptions { MaxDepth = RequestScan.MaxDepth });
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader;
            reader.Read();
            settings =
                name.ValueTextEquals("speed"u8) ? settings with { Speed = SpeedOf(ref reader) ?? 1 }
                : reader.TokenType != JsonTokenType.String ? settings
                : name.ValueTextEquals("input"u8) ? settings with { Characters = CharactersOf(reader.ValueSpan) }
                : name.ValueTextEquals("response_format"u8) ? settings with { AudioFormat = reader.GetString() }
                : name.ValueTextEquals("stream_format"u8)
                    ? settings with
                    {
                        WantsEvents = reader.ValueTextEquals("sse"u8),
                    }
                : settings;
            reader.Skip();
        }

        return settings.Characters > 0
            ? settings
            : throw new RefusedException(
                Refuse.Invalid("`input` is missing or empty. Send the text to be spoken.", "input")
            );
    }

    public static double? SpeedOf(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out var speed) && speed is >= 0.25 and <= 5
            ? speed
            : null;

    private static long CharactersOf(ReadOnlySpan<byte> text)
    {
        var count = 0L;
        while (!text.IsEmpty)
        {
            count += JsonText.Next(ref text) > char.MaxValue ? 2 : 1;
        }

        return count;
    }
}
