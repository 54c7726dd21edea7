using System.Globalization;
using System.Text;
using Minter.Gateway.Errors;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Common;

/// <summary>A request that is billed for its input, and for output up to a limit that can be lowered.</summary>
internal class TextRequest(TextFormat format, Incoming incoming) : JsonRequest(format, incoming, format.Request)
{
    /// <summary>Fewer output tokens than a chat model spends on one image, so that the output limit bounds their number.</summary>
    private const long TokensPerDrawnImage = 500;

    private const string StreamOptions = "stream_options";

    public override bool HasOutputLimit => true;

    public override long? AskedOutputLimit => Scan.OutputLimit;

    public override long Prompts => Scan.Prompts;

    public override long Answers => Scan.Choices * Scan.Prompts;

    public override bool MayBeEchoed => Scan.MayBeEchoed;

    public override ComparablePrompt? Prompt =>
        Scan is { Outline: { Pieces.Count: > 0 } outline, FileParam: null } ? new(outline, Scan.Tools.HasOwn) : null;

    public override Bound BoundAt(ModelOffer offer, KnownInput known)
    {
        var bound = base.BoundAt(offer, known);
        return bound with
        {
            OutputTokens = OutputLimit(offer, bound.InputTokens / Scan.Prompts),
            RereadTokens = known.IsCountedOnce
                ? 0
                : (Scan.Choices - 1) * Math.Min(bound.InputTokens, bound.UnmatchedTokens - offer.InputOverheadTokens),
        };
    }

    public override Price PriceOf(Bound bound, ModelOffer offer)
    {
        var input = base.PriceOf(bound, offer);

        // A model with a price for images may draw unasked.
        var perImage = offer.PerImageNanos ?? 0;
        var perToken =
            TokenPrices.CostNanos(1, OutputPrice(offer, bound))
            + ((perImage + TokensPerDrawnImage - 1) / TokensPerDrawnImage);
        return input with
        {
            FixedNanos = input.FixedNanos + ((Int128)Answers * perImage),
            NanosPerOutputToken = perToken * Answers,
        };
    }

    /// <summary>A limit that the caller chose is theirs to mend, and a thinking budget has been fitted to the present one.</summary>
    public override bool MayLower(long outputLimit) => outputLimit != Scan.OutputLimit && Scan.ThinkingBudgets is null;

    public override string? LimitFieldInsteadOf(IReadOnlyCollection<string> refused, Sending sending) =>
        LimitField(sending) is var sent
        && refused.Contains(sent)
        && format.OtherLimitField(sent) is var other
        && other != sending.Upstream.Profile.IgnoredLimitField
            ? other
            : null;

    public override bool MayLeaveOut(string field, Sending sending) =>
        field == StreamOptions ? AsksForUsage(sending) : base.MayLeaveOut(field, sending);

    public override ReplyFacts WatchReply() => format.WatchReply(Scan);

    /// <summary>Some models write to the cache unasked, and Gemini behind OpenRouter bills marked tokens as written and as read.</summary>
    protected override long InputPrice(TokenPrices prices)
    {
        var write = Math.Max(prices.CacheWrite, Scan.MarksCacheForAnHour ? prices.CacheWrite1h : 0);
        var alsoRead = Scan.MarksCache && !format.ItemizesCache ? prices.CacheRead : 0;
        return Math.Max(base.InputPrice(prices), write + alsoRead);
    }

    /// <summary>Where usage does not say for how long tokens were cached, the request has to.</summary>
    protected override TokenCounts BilledTokens(TokenCounts reported) =>
        Scan.MarksCacheForAnHour && !format.ItemizesCache
            ? reported with
            {
                CacheWrite = 0,
                CacheWrite1h = reported.CacheWrite,
            }
            : reported;

    protected override void AddMembers(StringBuilder json, Sending sending)
    {
        json.Append(CultureInfo.InvariantCulture, $",\"{LimitField(sending)}\":{sending.OutputLimit}");
        if (AsksForUsage(sending))
        {
            json.Append(""","stream_options":{"include_usage":true""")
                .Append(Scan.WantsNoObfuscation ? ""","include_obfuscation":false}""" : "}");
        }
    }

    protected override Refusal? MisfitOf(ModelOffer offer) =>
        Scan.AsksForImages && offer is { Prices: not null, DrawsInChat: false }
            ? Refuse.Unsupported(
                "modalities",
                $"`modalities` asks for images, and the workshop has no price for images from `{offer.Id}`. "
                    + "Leave it out, or ask the organizer to set `price_image_out_per_mtok` or `price_per_image`."
            )
            : base.MisfitOf(offer);

    private string LimitField(Sending sending) => sending.LimitField ?? format.LimitField(sending.Upstream);

    private bool AsksForUsage(Sending sending) =>
        Scan.IsStream
        && format.NeedsStreamOptions
        && sending.Upstream.SendsStreamOptions
        && !sending.RefusedFields.Contains(StreamOptions);

    /// <summary>
    /// Servers refuse a limit that does not fit into the context beside the prompt. The input's bound is several times its size, so
    /// a quarter of the context is asked for in any case, and the forwarder lowers that if the provider objects.
    /// </summary>
    private long OutputLimit(ModelOffer offer, long input)
    {
        var wanted = Math.Min(
            Scan.OutputLimit ?? offer.DefaultOutputTokens,
            offer.MaxOutputTokens ?? offer.ContextTokens ?? long.MaxValue
        );
        return wanted != Scan.OutputLimit && offer.ContextTokens is { } context
            ? Math.Min(wanted, Math.Max(context - input, (context + 3) / 4))
            : wanted;
    }
}
