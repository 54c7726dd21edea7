using System.Text;
using System.Text.Json;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>A request that is one JSON object, read by a table of allowed fields. Its bound is the table in docs/cap.md.</summary>
internal abstract class JsonRequest(Format format, RequestBody body, RequestScan scan)
    : FormatRequest(format, body, scan.Model, scan.Dropped)
{
    private InputFloor? _floor;

    protected JsonRequest(Format format, Incoming incoming, Shape fields)
        : this(format, incoming.Body, Read(incoming, fields)) { }

    public RequestScan Scan { get; } = scan;

    public override bool IsStream => Scan.IsStream;

    public override string? Routing =>
        Scan.ProviderPreferences is { } chosen
            ? string.Join(
                ',',
                chosen
                    .OrderBy(choice => choice.Key, StringComparer.Ordinal)
                    .Select(choice => $"{choice.Key}={choice.Value!.ToJsonString()}")
            )
            : null;

    public override bool HasUnknownFields => Scan.HasUnknownFields;

    /// <summary>Another model may not see images, or bill them by another rule.</summary>
    public override bool MaySwitchModel => Scan.Attachments.Pictures.Count == 0;

    public override long TextBytes => Scan.TextBytes;

    public override long AddedTokens => Scan.AddedTokens;

    public override long StandingBytes => Scan.Outline?.StandingBytes ?? 0;

    /// <summary>Whether the provider's route takes a ceiling on the prices of tokens.</summary>
    protected virtual bool TakesPriceCeiling => true;

    public override Bound BoundAt(ModelOffer offer, KnownInput known)
    {
        if (
            (
                MisfitOf(offer)
                ?? ProviderPreferences.RefusalAt(Scan, HasCeilingAt(known.Upstream) && offer.Prices is not null)
            ) is
            { } refusal
        )
        {
            throw new RefusedException(refusal);
        }

        if (Scan.Search is { Param: var param } && !HasOutputLimit)
        {
            throw new RefusedException(
                Refuse.Unsupported(param, $"`{param}` is a web search, which this route has no use for. Leave it out.")
            );
        }

        return InputBound.Of(Scan, offer, known) with
        {
            Floor = FloorAt(offer),
        };
    }

    /// <summary>The input and the fee for the request. A format that is billed for output adds that.</summary>
    public override Price PriceOf(Bound bound, ModelOffer offer) =>
        new(
            TokenPrices.CostNanos(bound.InputTokens + bound.RereadTokens, Dearest(offer, bound, InputPrice))
                + offer.PerRequestNanos,
            LikelyInputTokens: (Scan.TextBytes / 4) + bound.StoredTokens
        );

    public override void Edit(Sending sending) => RequestEditor.Apply(Body.Bytes, Scan, sending);

    public override bool MayLeaveOut(string field, Sending sending) =>
        HarmlessFields.Find(Body.Bytes, [field]).Count > 0;

    /// <summary>The caller's object up to its closing brace, and then the members that Minter adds.</summary>
    public override OutgoingBody Write(Sending sending)
    {
        var json = new StringBuilder();
        if (Scan.ModelInBody?.Name != sending.Model.Id)
        {
            json.Append(",\"model\":").Append(JsonSerializer.Serialize(sending.Model.Id));
        }

        AddMembers(json, sending);
        ProviderFields.Write(json, this, sending.Upstream.Profile);
        ProviderPreferences.Write(json, Scan, HasCeilingAt(sending.Upstream) ? sending : null);

        // Nothing at all may be left of the caller's members.
        if (json.Length > 0 && Body.Bytes.TrimEnd(" \t\r\n}"u8).TrimStart(" \t\r\n"u8).Length == 1)
        {
            json[0] = ' ';
        }

        return new(Json, Body.Bytes.LastIndexOf((byte)'}'), Encoding.UTF8.GetBytes(json.Append('}').ToString()));
    }

    /// <summary>Per million tokens, of text or of images that the model draws.</summary>
    protected static long OutputPrice(ModelOffer offer, Bound bound) =>
        Math.Max(Dearest(offer, bound, prices => prices.Output), offer.ImageOutputPrice ?? 0);

    /// <summary>Per million tokens.</summary>
    protected virtual long InputPrice(TokenPrices prices) => Math.Max(prices.Input, prices.CacheRead);

    /// <summary>It is measured before any edit, and kept for a changed file.</summary>
    protected virtual InputFloor FloorAt(ModelOffer offer) =>
        _floor ??= PromptSize.FloorOf(Body.Bytes, Scan, offer, HasOutputLimit);

    /// <summary>Appends the members that keep the bill within the hold, each after a comma.</summary>
    protected virtual void AddMembers(StringBuilder json, Sending sending) { }

    /// <summary>Null unless the model's prices are for another kind of request.</summary>
    protected virtual Refusal? MisfitOf(ModelOffer offer) =>
        offer switch
        {
            { Prices: not null } => null,
            { PerImageNanos: not null } => "image. Call it at /v1/images/generations",
            { PerMinuteNanos: not null } => "minute. Call it at /v1/audio/transcriptions",
            { PerMillionCharactersNanos: not null } => "character. Call it at /v1/audio/speech",
            _ => null,
        }
            is { } advice
            ? Refuse.Invalid($"The model `{offer.Id}` is priced by the {advice}.", "model")
            : null;

    /// <summary>A prompt whose bound is above the threshold of long contexts may still turn out to be below it.</summary>
    private static long Dearest(ModelOffer offer, Bound bound, Func<TokenPrices, long> price) =>
        Math.Max(
            offer.Prices is { } usual ? price(usual) : 0,
            offer.PricesFor(bound.InputTokens) is { } longest ? price(longest) : 0
        );

    private bool HasCeilingAt(Upstream upstream) => TakesPriceCeiling && upstream.HasPriceCeiling;

    private static RequestScan Read(Incoming incoming, Shape fields) =>
        RequestScan.Read(incoming.Body, fields, incoming.ExtraFields, incoming.ModelInAddress);
}
