using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway.OtherFormats;

/// <summary>A sketch of Google's format: the model in the address, its own key header and errors, a nested limit, other usage.</summary>
internal sealed class ContentsFormat : TextFormat
{
    private const string KeyHeader = "x-goog-api-key";

    public override string Name => "contents";

    public override string Path => ":generateContent";

    public override string Route => "/v1beta/models/{model}:generateContent";

    public override Dialect Dialect { get; } = new OwnDialect();

    public override Shape Request { get; } =
        new Fields(
            Field.Substance("contents"),
            new(
                "generationConfig",
                new Fields(new("temperature", Shapes.Any), new("maxOutputTokens", Shapes.OutputLimit(1)))
            )
        );

    public override string LimitField(Upstream upstream) => "maxOutputTokens";

    public override JsonReply WatchReply(RequestScan scan) => new Reply();

    public override FormatRequest Read(Incoming incoming) => new OwnRequest(this, incoming);

    private sealed class OwnRequest(ContentsFormat format, Incoming incoming) : TextRequest(format, incoming)
    {
        public override Uri AddressAt(Sending sending) =>
            new(new Uri(sending.Upstream.BaseUrl), $"/v1beta/models/{sending.Model.Id}:generateContent");

        public override OutgoingBody Write(Sending sending)
        {
            var json = JsonNode.Parse(Body.Bytes)!;
            (json["generationConfig"] ??= new JsonObject())["maxOutputTokens"] = sending.OutputLimit;
            return new(Json, 0, JsonSerializer.SerializeToUtf8Bytes(json));
        }
    }

    private sealed class Reply : JsonReply
    {
        public override Watch Places { get; } = new(("usageMetadata", Mark.Usage), ("candidates", Mark.Output));

        public override void Take(Mark mark, ReadOnlySpan<byte> json)
        {
            if (mark != Mark.Usage)
            {
                base.Take(mark, json);
                return;
            }

            var usage = JsonNode.Parse(json)!;
            var prompt = (long)usage["promptTokenCount"]!;
            Usage = new(new(prompt, (long)usage["totalTokenCount"]! - prompt), prompt, null);
        }

        protected override bool Interpret(bool isEvent) => true;
    }

    private sealed class OwnDialect : Dialect
    {
        public override string KeyIn(HttpRequest request) => request.Headers[KeyHeader].ToString();

        public override void WriteHeaders(
            HttpRequestHeaders headers,
            Upstream upstream,
            string? key,
            IHeaderDictionary given,
            DroppedNames dropped
        ) => headers.Add(KeyHeader, key);

        protected override JsonObject Error(Refusal refusal, string message, string requestId) =>
            new()
            {
                ["error"] = new JsonObject
                {
                    ["code"] = refusal.Status,
                    ["status"] = refusal.Code,
                    ["message"] = message,
                },
            };
    }
}
