using System.Buffers;
using System.Text;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Prices;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway.OtherFormats;

/// <summary>
/// A sketch of a format with no JSON in it: a multipart body, a price by the byte of audio, and a reply of raw bytes without usage.
/// </summary>
internal sealed class WavFormat : Format
{
    public const long NanosPerByte = 100;

    public override string Name => "transcriptions";

    public override string Path => "/audio/transcriptions";

    public override FormatRequest Read(Incoming incoming)
    {
        var type = incoming.Http.ContentType ?? "";
        var boundary = $"--{type.Split("boundary=")[^1].Trim('"')}";
        var parts = Encoding.Latin1.GetString(incoming.Body.Bytes).Split($"\r\n{boundary}");
        string ValueOf(string name) =>
            Array.Find(parts, part => part.Contains($"name={name}", StringComparison.Ordinal))?.Split("\r\n\r\n", 2)[1]
            ?? throw new RefusedException(Refuse.Invalid($"`{name}` is missing.", name));
        return new Request(this, incoming.Body, ValueOf("model"), type, ValueOf("file").Length);
    }

    private sealed class Request(Format format, RequestBody body, string model, string type, int audioBytes)
        : FormatRequest(format, body, model, new())
    {
        public override string ReplyType => "text/plain";

        public override Bound BoundAt(ModelOffer offer, KnownInput known) => default;

        public override Price PriceOf(Bound bound, ModelOffer offer) => new(audioBytes * NanosPerByte);

        public override void Edit(Sending sending) { }

        public override OutgoingBody Write(Sending sending) => new(type, Body.Length - 4, "--\r\n"u8.ToArray());

        public override ReplyFacts WatchReply() => new Reply();

        public override bool KnowsCost(ReplyFacts reply, ModelOffer offer, bool endedWell) =>
            endedWell && reply.SawOutput;

        public override ReportedCost CostOf(ReplyFacts reply, ModelOffer offer) =>
            new(default, 0, null, audioBytes * NanosPerByte, 0);
    }

    private sealed class Reply : ReplyFacts
    {
        public override ReplyMeter StartMeter() => new Meter(this);

        private sealed class Meter(Reply reply) : ReplyMeter
        {
            private readonly ArrayBufferWriter<byte> _ready = new();

            public override bool IsWhole => true;

            public override ReadOnlyMemory<byte> Ready => _ready.WrittenMemory;

            public override void Feed(ReadOnlySpan<byte> bytes)
            {
                _ready.Write(bytes);
                Length += bytes.Length;
                reply.SawOutput = HasDocument = IsMidway = true;
                IsFiller = false;
            }

            public override void End() { }

            public override void Advance() => _ready.Clear();

            public override void Dispose() { }
        }
    }
}
