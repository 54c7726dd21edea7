using System.Globalization;
using Minter.Gateway.Errors;
using Minter.Ledger.Prices;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Gateway.Formats.Audio;

/// <summary>What it costs to transcribe one recording, however it was uploaded.</summary>
/// <param name="promptBytes">Of all the text that comes with it.</param>
/// <param name="isChunked">Whether the provider is asked to cut it into pieces, each of which gets that text.</param>
internal sealed class Transcription(Recording recording, long promptBytes, bool isChunked, string? replyFormat)
{
    /// <summary>Keeps sums far from overflow, whatever a header says. It is more than 30 years.</summary>
    private const double MaxSeconds = 1e9;

    /// <summary>A call that would be charged more than this many times its likely cost is refused instead.</summary>
    private const int MostOvercharge = 5;

    private int _leastSeconds;

    public Recording Recording => recording;

    public string ReplyType => IsPlainText ? "text/plain; charset=utf-8" : FormatRequest.Json;

    private bool IsPlainText =>
        replyFormat is { Length: > 0 } && !replyFormat.Contains("json", StringComparison.Ordinal);

    private long MeasuredSeconds => Billed(recording.Length.Measured);

    private long MostSeconds => Billed(recording.Length.Bound);

    /// <summary>Whether a key may hold an estimate instead.</summary>
    private bool IsBoundLoose => MostSeconds > 2 * MeasuredSeconds;

    /// <exception cref="RefusedException">Its length cannot be told.</exception>
    public static Recording Measure(ReadOnlySpan<byte> file, string param)
    {
        try
        {
            return Recording.Read(file);
        }
        catch (InvalidDataException unreadable)
        {
            throw new RefusedException(
                Refuse.Invalid(
                    $"The length of `{param}` cannot be measured, because {unreadable.Message}. Send uncompressed WAV, MP3, FLAC, "
                        + "Ogg or WebM with Opus or Vorbis, or M4A or MP4 with AAC or Opus. `ffmpeg -i FILE audio.mp3` converts any other.",
                    param
                )
            );
        }
    }

    /// <summary>Whisper counts no tokens wherever it runs, so prices by the token would bound nothing there.</summary>
    public static Refusal? MisfitOf(ModelOffer offer) =>
        offer.Kind() != ModelKind.Transcription
        || (offer.PerMinuteNanos is null && offer.BillsTokens() && ModelKinds.IsWhisper(offer.Id))
            ? AudioModels.Unpriced(offer, "transcription", "price_per_minute")
            : null;

    public Bound BoundAt(ModelOffer offer, KnownInput known)
    {
        _leastSeconds = known.Upstream.Profile.LeastAudioSeconds;
        if (IsPlainText && recording.MayHideFrames && MostSeconds > MostOvercharge * MeasuredSeconds && !offer.IsFree())
        {
            var withLength = ModelKinds.IsWhisper(offer.Id) ? "verbose_json" : "json";
            throw new RefusedException(
                Refuse.Unsupported(
                    "response_format",
                    "This `response_format` has no place for the length that the provider bills, and this file's cannot be told "
                        + $"without it. Ask for `{withLength}`, or send the recording as MP3 or WAV."
                )
            );
        }

        return new(MostTokens(MostSeconds, offer).Input, 0, 0, 0)
        {
            Floor = InputFloor.Any,
            Cause = IsBoundLoose
                ? new(
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"The recording seems to last {MeasuredSeconds:N0} s, but compressed audio of its size can last {MostSeconds:N0} s."
                    ),
                    "send it as WAV, FLAC or Opus (`ffmpeg -i FILE -c:a libopus audio.ogg`), which are held by their length"
                )
                : new(
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"The recording is held as {MostSeconds:N0} s of audio."
                    ),
                    "send a shorter recording"
                ),
        };
    }

    public Price PriceAt(ModelOffer offer)
    {
        var whole = NanosOf(MostSeconds, MostTokens(MostSeconds, offer), offer);
        var likely = Int128.Max(
            NanosOf(MeasuredSeconds, MostTokens(MeasuredSeconds, offer), offer),
            whole - offer.MostAudioExcessNanos()
        );
        return new(whole, LikelyInputTokens: offer.BillsTokens() ? MeasuredSeconds * AudioModels.TokensASecond / 2 : 0)
        {
            LikelyNanos = IsBoundLoose ? likely : null,
        };
    }

    public AudioReply WatchReply(bool isStream) => new(IsPlainText ? RawKind.Text : null, isStream);

    /// <summary>Null where the caller's choice stands. Whisper's verbose form has the length, and all that the plain one has.</summary>
    public string? ReplyFormatAt(Sending sending) =>
        replyFormat is null or "json"
        && recording.MayHideFrames
        && ModelKinds.IsWhisper(sending.Model.Id)
        && !sending.Upstream.Profile.ReportsAudioUsage
            ? "verbose_json"
            : null;

    public bool KnowsCost(AudioReply reply, ModelOffer offer, bool endedWell) =>
        reply.TellsCost(offer.BillsTokens(), endedWell)
        && (reply.Seconds is not null || !recording.MayHideFrames || TokensTellCost(reply, offer));

    /// <summary>What the provider does not report is measured: the recording's length, and a token for each byte of the reply.</summary>
    public ReportedCost CostOf(AudioReply reply, ModelOffer offer)
    {
        var seconds = Billed(reply.Seconds ?? recording.Length.Measured);
        var counted = new TokenCounts(InputTokens(seconds), Math.Min(reply.Bytes, MostTokens(seconds, offer).Output));
        return AudioModels.CostOf(
            reply,
            (long)Int128.Min(Nanos.Max, NanosOf(seconds, reply.Usage?.Tokens ?? counted, offer))
        );
    }

    private static Int128 NanosOf(long seconds, TokenCounts tokens, ModelOffer offer) =>
        offer.CostNanos(tokens) + ((((Int128)seconds * (offer.PerMinuteNanos ?? 0)) + 59) / 60);

    /// <summary>Providers round up to whole seconds. The noise in a sum of frames must not add one.</summary>
    private long Billed(double seconds) =>
        (long)Math.Clamp(Math.Ceiling(seconds - 1e-6), Math.Max(1, _leastSeconds), MaxSeconds);

    /// <summary>Under a price by the minute, tokens can only show that the file was about as long as it seemed.</summary>
    private bool TokensTellCost(AudioReply reply, ModelOffer offer) =>
        reply.Usage is { } usage
        && (
            offer.PerMinuteNanos is null
            || usage.PromptTokens <= (MeasuredSeconds * AudioModels.TokensASecond) + promptBytes
        );

    private long InputTokens(long seconds) =>
        (seconds * AudioModels.TokensASecond) + (promptBytes * (isChunked ? seconds : 1));

    /// <summary>No field limits a transcript. This is more than anyone can say, and an answer's usual limit on top.</summary>
    private TokenCounts MostTokens(long seconds, ModelOffer offer) =>
        new(
            InputTokens(seconds) + offer.InputOverheadTokens,
            (offer.MaxOutputTokens ?? offer.DefaultOutputTokens) + (seconds * AudioModels.TokensASecond)
        );
}
