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
        new CompletionsWire(),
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

    /// <summary>The member that takes the output limit, in a format that has one.</summary>
    public virtual string? LimitField(Upstream upstream) => null;

    /// <summary>Whether a stream reports usage only if <c>stream_options</c> asks for it.</summary>
    public virtual bool NeedsStreamOptions => false;

    /// <summary>Whether Venice puts a prompt of its own in front of a request in this format.</summary>
    public virtual bool GetsVenicePrompt => false;

    public abstract ReplyFacts WatchReply(RequestScan scan);
}
