using System.Globalization;
using Minter.Gateway.Errors;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Wires;

/// <summary>What an endpoint's cost is made of.</summary>
internal enum Billing
{
    /// <summary>Input, and output up to a limit that can be lowered.</summary>
    Text,
    InputOnly,
    Images,
    Free,
}

/// <summary>One API format: what its requests may hold, what is added to them, and where its replies report usage.</summary>
internal abstract class Wire
{
    public static IReadOnlyList<Wire> All { get; } =
    [
        new ChatWire(),
        new ResponsesWire(),
        new MessagesWire(),
        new CountTokensWire(),
        new EmbeddingsWire(),
        new ImagesWire(),
    ];

    /// <summary>For the usage row.</summary>
    public abstract string Name { get; }

    /// <summary>After <c>/v1</c>, here and at the provider.</summary>
    public abstract string Path { get; }

    /// <summary>OpenTelemetry's name for the operation.</summary>
    public virtual string Operation => "chat";

    public virtual Dialect Dialect => Dialect.OpenAI;

    public virtual Billing Billing => Billing.Text;

    public abstract Shape Request { get; }

    /// <summary>JSON members, each with a leading comma.</summary>
    public virtual string MembersToAdd(RequestScan scan, Upstream upstream, long outputLimit) => "";

    public abstract ReplyFacts WatchReply(RequestScan scan);

    protected static string Member(string name, long value) =>
        string.Create(CultureInfo.InvariantCulture, $",\"{name}\":{value}");

    /// <summary>OpenRouter would otherwise give a PDF to an OCR service that bills by the page.</summary>
    protected static string FileParser(RequestScan scan, Upstream upstream) =>
        scan.FileParam is not null && upstream.Preset == ProviderPreset.OpenRouter
            ? ""","plugins":[{"id":"file-parser","pdf":{"engine":"native"}}]"""
            : "";
}
