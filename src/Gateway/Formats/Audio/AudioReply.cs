using System.Globalization;
using System.Text.Json;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Audio;

/// <summary>A reply of either audio route: JSON, events, or raw text or audio, which has no place for usage.</summary>
/// <param name="raw">What the caller has asked for, unless that is JSON.</param>
/// <param name="isStream">Whether it has asked for events. Some models send none all the same.</param>
internal sealed class AudioReply(RawKind? raw, bool isStream) : JsonReply
{
    private static readonly Watch Watched = new(
        ("type", Mark.Type),
        ("usage", Mark.Usage),
        ("error", Mark.Error),
        ("duration", Mark.Seconds),
        ("text", Mark.Output),
        ("delta", Mark.Output),
        ("choices", Mark.Output),
        ("audio", Mark.Output),
        ("audio_data", Mark.Output)
    );

    private ReplyMeter? _meter;
    private double _billedSeconds;
    private double _duration;

    public override Watch Places => Watched;

    /// <summary>The length of the recording, if the provider gives it. A length of 0 is a placeholder.</summary>
    public double? Seconds => Math.Max(_billedSeconds, _duration) is > 0 and var seconds ? seconds : null;

    public long Bytes => _meter?.Length ?? 0;

    /// <summary>The first bytes of a raw reply.</summary>
    public ReadOnlySpan<byte> RawStart => _meter is RawMeter meter ? meter.Start : default;

    /// <summary>Minutes and characters are known however far the answer got. An error with no answer is not billed.</summary>
    public bool TellsCost(bool billsTokens, bool endedWell) =>
        Usage is not null || (SawOutput ? endedWell || !billsTokens : endedWell && !SawError);

    public override ReplyMeter StartMeter() => Follow(base.StartMeter());

    public override ReplyMeter? OtherMeterFor(string label, ReadOnlySpan<byte> start)
    {
        bool Says(string word) => label.Contains(word, StringComparison.OrdinalIgnoreCase);
        var isEvents = start.StartsWith("data:"u8) || start.StartsWith("event:"u8) || start.StartsWith(":"u8);

        // Servers label a transcript as anything, and it can start with any letter.
        var first = start.TrimStart(" \t\r\n"u8);
        var isOther =
            (Says("json") && (first is [(byte)'{', ..] || (first.IsEmpty && raw == RawKind.Audio)))
            || (Says("html") && first is [(byte)'<', ..])
            || Says("event-stream")
            || (isStream && isEvents && !Says("audio/") && !Says("octet-stream"))
            || (start.IsEmpty && raw == RawKind.Audio);
        if (raw is null || isOther)
        {
            return null;
        }

        SawOutput = SawModel = true;
        return Follow(new RawMeter(passesAtOnce: raw == RawKind.Audio));
    }

    /// <summary>The transcript of silence is empty, and is an answer.</summary>
    public override bool Begin(Mark mark)
    {
        SawOutput |= mark == Mark.Output;
        return base.Begin(mark);
    }

    public override void Take(Mark mark, ReadOnlySpan<byte> json)
    {
        base.Take(mark, json);
        if (mark == Mark.Seconds)
        {
            _duration = Math.Max(_duration, NumberOf(json));
        }
        else if (mark == Mark.Usage)
        {
            _billedSeconds = Math.Max(_billedSeconds, SecondsIn(json));
        }
    }

    protected override bool Interpret(bool isEvent)
    {
        Usage = HasUsage ? Counts.WithCacheInside(needsOutput: true) : Usage;
        HasEnded |= Type is "transcript.text.done" or "speech.audio.done" or "transcription.done";
        return true;
    }

    private static double NumberOf(ReadOnlySpan<byte> json) =>
        double.TryParse(json.Trim((byte)'"'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : 0;

    private ReplyMeter Follow(ReplyMeter meter) => _meter = meter;

    private static double SecondsIn(ReadOnlySpan<byte> usage)
    {
        try
        {
            var reader = new Utf8JsonReader(usage);
            while (reader.Read())
            {
                if (
                    reader.TokenType == JsonTokenType.PropertyName
                    && (reader.ValueTextEquals("seconds"u8) || reader.ValueTextEquals("prompt_audio_seconds"u8))
                )
                {
                    return reader.Read() ? NumberOf(reader.ValueSpan) : 0;
                }
            }
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // Broken usage is no usage.
        }

        return 0;
    }
}

internal enum RawKind
{
    Text,
    Audio,
}
