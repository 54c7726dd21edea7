using Minter.Gateway.Metering;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>A format in JSON whose model writes text, up to an output limit that Minter sets.</summary>
internal abstract class TextFormat : Format
{
    /// <summary>The table of what a request may hold.</summary>
    public abstract Shape Request { get; }

    /// <summary>Whether a stream reports usage only if <c>stream_options</c> asks for it.</summary>
    public virtual bool NeedsStreamOptions => false;

    /// <summary>Whether usage tells cache reads, writes and writes for an hour apart, so that no token is counted as two.</summary>
    public virtual bool ItemizesCache => false;

    /// <summary>The member that takes the output limit.</summary>
    public abstract string LimitField(Upstream upstream);

    /// <summary>For a provider that refuses this one. Null where the format has only one.</summary>
    public virtual string? OtherLimitField(string refused) => null;

    public abstract JsonReply WatchReply(RequestScan scan);

    public override FormatRequest Read(Incoming incoming) => new TextRequest(this, incoming);
}
