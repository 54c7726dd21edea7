using System.Buffers;
using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Prices;

namespace Minter.Gateway.Formats.Audio;

/// <summary>A recording as base64 in <c>input_audio.data</c>, as some routers take it.</summary>
internal sealed class JsonUpload : JsonRequest
{
    private const string Param = "input_audio.data";

    private static readonly Shape Allowed = new Fields([
        CommonFields.Model,
        CommonFields.Stream,
        new("response_format", Shapes.Text((_, _) => { })),
        new(
            "input_audio",
            new Fields(
                new("data", Shapes.Any),
                new("format", Shapes.Text((_, _) => { })),
                new("url", Shapes.Refused(TranscriptionsFormat.Elsewhere))
            )
        ),
        .. CommonFields.NeverBounded,
        .. Field.Harmless(TranscriptionsFormat.Harmless),
    ]);

    private readonly Transcription _transcription;

    public JsonUpload(Format format, Incoming incoming)
        : base(format, incoming, Allowed)
    {
        CheckNames(incoming.ExtraFields);
        var body = Body.Bytes;
        var data = TextAt(body, "input_audio", "data")
            ?? throw Invalid("is missing. Send the recording in it as base64, or upload it as `multipart/form-data`.");
        var recording = Measure(body[data.Start..(data.End.Value + 1)]);

        // Providers choose a decoder by it.
        if (TextAt(body, "input_audio", "format") is { } named && !recording.Extensions.Contains(Decode(body, named)))
        {
            throw new RefusedException(
                Refuse.Invalid(
                    $"`input_audio.format` does not fit the recording. Write \"{recording.Extensions[0]}\".",
                    "input_audio.format"
                )
            );
        }

        _transcription = new(
            recording,
            body.Length - body[data].Length,
            Find(body, "chunking_strategy").TokenType != JsonTokenType.None,
            TextAt(body, "response_format") is { } wanted ? Decode(body, wanted) : null
        );
    }

    public override string ReplyType => _transcription.ReplyType;

    public override bool MaySwitchModel => false;

    public override long TextBytes => 0;

    protected override bool TakesPriceCeiling => false;

    public override Bound BoundAt(ModelOffer offer, KnownInput known)
    {
        // It refuses what no request in JSON may ask for.
        base.BoundAt(offer, known);
        return _transcription.BoundAt(offer, known);
    }

    public override Price PriceOf(Bound bound, ModelOffer offer) => _transcription.PriceAt(offer);

    public override ReplyFacts WatchReply() => _transcription.WatchReply(IsStream);

    public override bool KnowsCost(ReplyFacts reply, ModelOffer offer, bool endedWell) =>
        _transcription.KnowsCost((AudioReply)reply, offer, endedWell);

    public override ReportedCost CostOf(ReplyFacts reply, ModelOffer offer) =>
        _transcription.CostOf((AudioReply)reply, offer);

    protected override Refusal? MisfitOf(ModelOffer offer) => Transcription.MisfitOf(offer);

    protected override InputFloor FloorAt(ModelOffer offer) => InputFloor.Any;

    private static RefusedException Invalid(string problem) => new(Refuse.Invalid($"`{Param}` {problem}", Param));

    private static string Decode(ReadOnlySpan<byte> body, Range text) =>
        JsonReply.TextOf(body[(text.Start.Value - 1)..(text.End.Value + 1)])!;

    /// <summary>Stands on the value at this path, or on no token.</summary>
    private static Utf8JsonReader Find(ReadOnlySpan<byte> body, params string[] path)
    {
        var reader = new Utf8JsonReader(body, new JsonReaderOptions { MaxDepth = RequestScan.MaxDepth });
        reader.Read();
        foreach (var name in path)
        {
            if (
                reader.TokenType != JsonTokenType.StartObject
                || !ByType.TryFind(ref reader, Encoding.UTF8.GetBytes(name))
            )
            {
                return default;
            }
        }

        return reader;
    }

    /// <summary>The place between a string's quotes.</summary>
    private static Range? TextAt(ReadOnlySpan<byte> body, params string[] path) =>
        Find(body, path) is { TokenType: JsonTokenType.String } found
            ? ((int)found.TokenStartIndex + 1)..((int)found.BytesConsumed - 1)
            : null;

    /// <summary>Decodes the text where it lies and encodes it again, since a copy would be outside the memory for bodies.</summary>
    /// <param name="place">With its closing quote.</param>
    private static Recording Measure(Span<byte> place)
    {
        var length = 0;
        ReadOnlySpan<byte> rest = place[..^1];
        while (!rest.IsEmpty)
        {
            var letter = JsonText.Next(ref rest);
            place[length++] = letter < 0x80 ? (byte)letter : (byte)'?';
        }

        if (Base64.DecodeFromUtf8InPlace(place[..length], out var bytes) != OperationStatus.Done)
        {
            throw Invalid("is not base64. Send the file's bytes alone, without `data:` before them.");
        }

        var recording = Transcription.Measure(place[..bytes], Param);
        Base64.EncodeToUtf8InPlace(place, bytes, out length);
        place[length] = (byte)'"';
        place[(length + 1)..].Fill((byte)' ');
        return recording;
    }

    /// <summary>What a form may not have, JSON may not have either.</summary>
    private void CheckNames(IReadOnlyList<string> extraFields)
    {
        var reader = Find(Body.Bytes);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            TranscriptionsFormat.Check(reader.ValueSpan.Length <= 192 ? reader.GetString()! : "", extraFields);
            reader.Skip();
        }
    }
}
