using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Ledger.Prices;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Gateway.Formats.Audio;

/// <summary>A request that is billed by its characters, or by tokens that no field of it can limit.</summary>
internal sealed class SpeechRequest : JsonRequest
{
    /// <summary>A minute, and half a second for each byte of the request: several times what any language takes to read out.</summary>
    private const int LeastSeconds = 60;
    private const double SecondsAByte = 0.5;

    /// <summary>For audio that cannot be measured: samples of 16 bits at 16 kHz, and 32 kbit/s where it is compressed.</summary>
    private const double PcmBytesASecond = 32_000;
    private const double CompressedBytesASecond = 4000;

    private readonly SpeechSettings _settings;

    public SpeechRequest(Format format, Incoming incoming)
        : base(format, incoming, SpeechFormat.Allowed) => _settings = SpeechSettings.Of(Body.Bytes);

    /// <summary>The servers that take <c>stream</c> mostly answer it with raw audio, into which no heartbeat may go.</summary>
    public override bool IsStream => _settings.WantsEvents;

    public override string ReplyType =>
        _settings.AudioFormat is "opus" or "aac" or "flac" or "wav" or "pcm" or "ogg"
            ? $"audio/{_settings.AudioFormat}"
            : "audio/mpeg";

    /// <summary>Another model has other voices.</summary>
    public override bool MaySwitchModel => false;

    /// <summary>It is no conversation that could be started anew.</summary>
    public override long TextBytes => 0;

    protected override bool TakesPriceCeiling => false;

    public override Bound BoundAt(ModelOffer offer, KnownInput known) =>
        base.BoundAt(offer, known) with
        {
            Cause = new("Speech is held by the length of its text.", "send a shorter `input`"),
        };

    public override Price PriceOf(Bound bound, ModelOffer offer) =>
        new(NanosOf(MostTokens(offer), offer), LikelyInputTokens: offer.BillsTokens() ? Scan.TextBytes / 4 : 0);

    public override ReplyFacts WatchReply() => new AudioReply(RawKind.Audio, IsStream || Scan.IsStream);

    public override bool KnowsCost(ReplyFacts reply, ModelOffer offer, bool endedWell) =>
        ((AudioReply)reply).TellsCost(offer.BillsTokens(), endedWell);

    /// <summary>With no usage, tokens are counted from the length of the audio.</summary>
    public override ReportedCost CostOf(ReplyFacts reply, ModelOffer offer)
    {
        var audio = (AudioReply)reply;
        var tokens = reply.Usage?.Tokens ?? default;
        if (tokens.Output == 0 && offer.BillsTokens())
        {
            var spoken = Math.Ceiling(SecondsOf(audio) * AudioModels.TokensASecond);
            tokens = new(Scan.TextBytes + Scan.AddedTokens, (long)Math.Min(spoken, MostTokens(offer).Output));
        }

        return AudioModels.CostOf(audio, NanosOf(tokens, offer));
    }

    protected override Refusal? MisfitOf(ModelOffer offer) =>
        offer.PerMillionCharactersNanos is null && offer.Kind() != ModelKind.Speech
            ? AudioModels.Unpriced(offer, "speech", "price_per_mchar")
            : null;

    protected override InputFloor FloorAt(ModelOffer offer) => InputFloor.Any;

    private long NanosOf(TokenCounts tokens, ModelOffer offer) =>
        offer.CostNanos(tokens) + TokenPrices.CostNanos(_settings.Characters, offer.PerMillionCharactersNanos ?? 0);

    private TokenCounts MostTokens(ModelOffer offer)
    {
        var seconds = (LeastSeconds + (Scan.TextBytes * SecondsAByte)) / Math.Min(1, _settings.Speed);
        return new(
            Scan.TextBytes + Scan.AddedTokens + offer.InputOverheadTokens,
            offer.MaxOutputTokens ?? (long)(seconds * AudioModels.TokensASecond)
        );
    }

    /// <summary>The whole is taken to have the bit rate of its start.</summary>
    private double SecondsOf(AudioReply reply)
    {
        try
        {
            return Recording.Read(reply.RawStart).Length.Counted * reply.Bytes / reply.RawStart.Length;
        }
        catch (InvalidDataException)
        {
            return reply.Bytes / (_settings.AudioFormat == "pcm" ? PcmBytesASecond : CompressedBytesASecond);
        }
    }
}
