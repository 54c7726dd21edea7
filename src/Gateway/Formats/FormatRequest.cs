using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Prices;

namespace Minter.Gateway.Formats;

/// <summary>
/// One request, as its format has read it. The steps of a call know nothing of its body: they ask here for its bound, its price,
/// what to send, and how to meter the reply.
/// </summary>
/// <param name="model">As the caller named it, which may be by an alias.</param>
internal abstract class FormatRequest(Format format, RequestBody body, string model, DroppedNames dropped)
{
    public const string Json = "application/json";

    public Format Format => format;

    public RequestBody Body => body;

    public string Model => model;

    /// <summary>What is not forwarded. The caller is told.</summary>
    public DroppedNames Dropped => dropped;

    /// <summary>Whether the caller expects events.</summary>
    public virtual bool IsStream => false;

    /// <summary>What an answer that is not events is labelled as. Never a type that a browser would run.</summary>
    public virtual string ReplyType => Json;

    /// <summary>The caller's own choice of who serves it at a router, if any. A refusal of it says nothing of other calls.</summary>
    public virtual string? Routing => null;

    /// <summary>Whether what is sent depends on the file's <c>extra_fields</c>.</summary>
    public virtual bool HasUnknownFields => false;

    /// <summary>Whether providers never bill it. It is still held, so that the key, the allowlist and rate limits apply.</summary>
    public virtual bool IsFree => false;

    /// <summary>Whether a part of its fixed price is for input, which a provider can bill without answering.</summary>
    public virtual bool BillsInput => true;

    /// <summary>Whether it is sent with the output limit that the hold pays for.</summary>
    public virtual bool HasOutputLimit => false;

    /// <summary>The caller's own output limit, if it sent one.</summary>
    public virtual long? AskedOutputLimit => null;

    /// <summary>How many texts it has that are each answered by themselves.</summary>
    public virtual long Prompts => 1;

    /// <summary>How many answers it asks for, each up to the output limit.</summary>
    public virtual long Answers => 1;

    /// <summary>Whether an answer may start with a part of the prompt, which is then no output.</summary>
    public virtual bool MayBeEchoed => false;

    /// <summary>Whether another model's answer would serve the caller too, so that a cheaper one may be suggested.</summary>
    public virtual bool MaySwitchModel => true;

    /// <summary>How much text it has, so that sending less may be suggested.</summary>
    public virtual long TextBytes => 0;

    /// <summary>What its bound has beyond those bytes, for the ways in which providers write them out.</summary>
    public virtual long AddedTokens => 0;

    /// <summary>The part of its text that a new conversation would have too: tools and instructions.</summary>
    public virtual long StandingBytes => 0;

    /// <summary>Set where the provider's count of an earlier turn may lower its bound.</summary>
    public virtual ComparablePrompt? Prompt => null;

    /// <summary>Its ids that may name something stored at the provider.</summary>
    public virtual IReadOnlyList<Reference>? References => null;

    /// <summary>Whether the provider keeps the reply, for later requests to refer to.</summary>
    public virtual bool IsStored => false;

    /// <summary>The most that it can be billed for at this model.</summary>
    /// <exception cref="RefusedException">That cannot be told.</exception>
    public abstract Bound BoundAt(ModelOffer offer, KnownInput known);

    /// <summary>A bound in money, at the dearest rates that the request can incur.</summary>
    public abstract Price PriceOf(Bound bound, ModelOffer offer);

    /// <summary>Takes out of the body, in place, what is not forwarded. It is called before each try, and what is out stays out.</summary>
    public abstract void Edit(Sending sending);

    /// <summary>What is sent in one try.</summary>
    public abstract OutgoingBody Write(Sending sending);

    /// <summary>A fresh watch on the reply to one try.</summary>
    public abstract ReplyFacts WatchReply();

    /// <summary>Null for the format's path under the provider's base URL.</summary>
    public virtual Uri? AddressAt(Sending sending) => null;

    /// <summary>Takes out one of <see cref="References"/> that is not required.</summary>
    public virtual void LeaveOut(Reference reference) => throw new NotSupportedException();

    /// <summary>Whether it may be sent again with a lower limit, when the provider finds this one too high.</summary>
    public virtual bool MayLower(long outputLimit) => false;

    /// <summary>Null unless its limit was sent in one of these fields, and the format has another for it.</summary>
    public virtual string? LimitFieldInsteadOf(IReadOnlyCollection<string> refused, Sending sending) => null;

    /// <summary>Whether it was sent with this field, and means the same without it.</summary>
    public virtual bool MayLeaveOut(string field, Sending sending) => false;

    /// <summary>Whether the caller has sent these words, so that an error may be quoting them. False once the answer has begun.</summary>
    public bool Holds(string words) => body.IsKept && JsonText.Contains(body.Bytes, words);

    /// <summary>Whether the reply says enough for <see cref="CostOf"/>. If not, the charge may be an estimate.</summary>
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    public virtual bool KnowsCost(ReplyFacts reply, ModelOffer offer, bool endedWell) =>
        reply.Usage is not null || (endedWell && reply.SawOutput && offer.Prices is null or { Input: 0, Output: 0 });

    /// <summary>The cost by the file, beside what the provider reports.</summary>
    public virtual ReportedCost CostOf(ReplyFacts reply, ModelOffer offer)
    {
        var usage = reply.Usage ?? default;
        var tokens = BilledTokens(usage.Tokens);

        // Without a count of the tokens that were drawn, all of them may have been.
        var drawn = Math.Min(
            tokens.Output,
            usage.DrawnTokens > 0 ? usage.DrawnTokens
                : reply.Images > 0 ? tokens.Output
                : 0
        );
        var outputPrice = offer.PricesFor(usage.PromptTokens)?.Output ?? 0;
        var surcharge = TokenPrices.CostNanos(drawn, (offer.ImageOutputPrice ?? 0) - outputPrice);
        return new(
            tokens,
            reply.ProviderCostNanos ?? 0,
            usage.OutputCostNanos,
            offer.CostNanos(tokens, reply.Images, usage.PromptTokens) + surcharge,
            TokenPrices.CostNanos(tokens.Output, outputPrice) + surcharge
        )
        {
            ReportedFeeNanos = usage.FeeNanos,
        };
    }

    protected virtual TokenCounts BilledTokens(TokenCounts reported) => reported;
}
