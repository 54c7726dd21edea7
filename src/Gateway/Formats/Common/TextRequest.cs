using System.Globalization;
using System.Text;
using Minter.Gateway.Errors;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Prices;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>A request that is billed for its input, and for output up to a limit that can be lowered.</summary>
internal class TextRequest(TextFormat format, Incoming incoming) : JsonRequest(format, incoming, format.Request)
{
    /// <summary>Fewer output tokens than a chat model spends on one image, so that the output limit bounds their number.</summary>
    private const long TokensPerDrawnImage = 500;

    /// <summary>What a model is thought to write before each search.</summary>
    private const long LikelyRoundTokens = 500;

    private const string StreamOptions = "stream_options";

    public override bool HasOutputLimit => true;

    public override long? AskedOutputLimit => Scan.OutputLimit;

    public override long Prompts => Scan.Prompts;

    public override long Answers => Scan.Choices * Scan.Prompts;

    public override bool MayBeEchoed => Scan.EndsWithAnswer || Scan.AsksForEcho;

    public override ComparablePrompt? Prompt =>
        Scan is { Outline: { Pieces.Count: > 0 } outline, Attachments.MayFillContext: false }
            ? new(outline, Scan.Tools.HasOwn, Scan.Attachments.Pictures)
            : null;

    public override Bound BoundAt(ModelOffer offer, KnownInput known)
    {
        var bound = base.BoundAt(offer, known);
        var reasoning = Scan.OutputLimit is null ? Efforts.TokensOf(Scan) : 0;
        var text = Scan.Attachments.MayFillContext
            ? bound.InputTokens
            : Math.Min(bound.InputTokens, bound.UnmatchedTokens - offer.InputOverheadTokens);
        var first = bound with
        {
            OutputTokens = OutputLimit(offer, bound.InputTokens / Scan.Prompts, reasoning),
            ReasoningTokens = reasoning,
            RereadTokens = known.Upstream.Profile.CountsPromptOnce ? 0 : (Scan.Choices - 1) * text,
        };
        var whole = SearchBound.Extend(first, Scan, offer, known.Upstream.Profile);
        return whole is { Cause: { } cause, LikelyTokens: not null } && Answers > 1
            ? whole with
            {
                Cause = cause with { WayOut = "ask for one answer, without `n`" },
            }
            : whole;
    }

    public override Price PriceOf(Bound bound, ModelOffer offer)
    {
        var most = PriceOfRounds(bound, offer, bound.OutputTokens);

        // With several answers, one call could take a key many contexts past its budget.
        if (bound.LikelyTokens is not { } tokens || Answers > 1)
        {
            return most;
        }

        var likely = bound with { InputTokens = tokens };
        return most with
        {
            LikelyNanos = PriceOfRounds(likely, offer, Math.Min(bound.OutputTokens, LikelyRoundTokens)).FixedNanos,
        };
    }

    public override void Edit(Sending sending)
    {
        if (LimitsToolCalls(sending) && Scan.MaxToolCalls is var (_, member))
        {
            Scan.Removals.Add(member);
        }

        base.Edit(sending);
    }

    public override OutgoingBody Write(Sending sending)
    {
        if (Scan.Search is not { IsDropped: false } search)
        {
            return base.Write(sending);
        }

        WebSearch.Limit(search, sending.Bound.Searches, sending.Upstream.Profile);
        return search.Style == SearchStyle.RouterPlugin
            ? base.Write(sending)
            : base.Write(sending) with
            {
                Replaced = (search.Place, Encoding.UTF8.GetBytes(search.Definition.ToJsonString())),
            };
    }

    public override ReportedCost CostOf(ReplyFacts reply, ModelOffer offer)
    {
        var cost = base.CostOf(reply, offer);
        var searches = Math.Max(reply.Searches, Scan.Search?.Style == SearchStyle.RouterPlugin ? 1 : 0);
        return cost with
        {
            FileNanos = (long)Int128.Min(Nanos.Max, cost.FileNanos + ((Int128)searches * FeeAt(offer))),
        };
    }

    /// <summary>
    /// A limit that the caller chose is theirs to mend, and a thinking budget has been fitted to the present one, unless Minter has raised
    /// that for it.
    /// </summary>
    public override bool MayLower(long outputLimit) =>
        outputLimit != Scan.OutputLimit
        && (Scan.ThinkingBudgets is null || (Scan.OutputLimit is null && outputLimit > Efforts.TokensOf(Scan)));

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
        if (LimitsToolCalls(sending))
        {
            json.Append(CultureInfo.InvariantCulture, $",\"max_tool_calls\":{sending.Bound.Searches}");
        }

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

    /// <param name="roundTokens">The output of each round before the last. It is part of the fixed price.</param>
    private Price PriceOfRounds(Bound bound, ModelOffer offer, long roundTokens)
    {
        var input = base.PriceOf(bound, offer);

        // A model with a price for images may draw unasked.
        var perImage = offer.PerImageNanos ?? 0;
        var perToken =
            TokenPrices.CostNanos(1, OutputPrice(offer, bound))
            + ((perImage + TokensPerDrawnImage - 1) / TokensPerDrawnImage);
        var searching = ((Int128)bound.Searches * FeeAt(offer)) + ((Int128)bound.LaterRounds * roundTokens * perToken);
        return input with
        {
            FixedNanos =
                input.FixedNanos + (Answers * (perImage + searching + ((Int128)Scan.TokensBesideLimit * perToken))),
            NanosPerOutputToken = perToken * Answers,
        };
    }

    private long FeeAt(ModelOffer offer) =>
        Scan.Search is { } search && offer.PerSearchNanos is { } fee
            ? Math.Max(fee, KnownProviders.LeastSearchNanos(search.Type, offer.Id))
            : offer.PerSearchNanos ?? 0;

    private bool LimitsToolCalls(Sending sending) =>
        sending.Bound.Searches > 0 && Scan.Search!.Style is SearchStyle.CallsInRequest or SearchStyle.RouterTool;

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
    private long OutputLimit(ModelOffer offer, long input, long reasoning)
    {
        var wanted = Math.Min(
            Scan.OutputLimit ?? offer.DefaultOutputTokens + reasoning,
            offer.MaxOutputTokens ?? offer.ContextTokens ?? long.MaxValue
        );
        return wanted != Scan.OutputLimit && offer.ContextTokens is { } context
            ? Math.Min(wanted, Math.Max(context - input, (context + 3) / 4))
            : wanted;
    }
}
