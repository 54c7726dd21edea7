using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Messages;

internal class MessagesReply : JsonReply
{
    private static readonly Watch Watched = new(
        ("type", Mark.Type),
        ("usage", Mark.Usage),
        ("message.usage", Mark.Usage),
        ("error", Mark.Error),
        ("id", Mark.Envelope),
        ("model", Mark.Envelope),
        ("stop_reason", Mark.Finish),
        ("delta.stop_reason", Mark.Finish),
        ("content", Mark.Output)
    );

    public override Watch Places => Watched;

    // The usage in message_start knows nothing of the output yet.
    protected override bool Interpret(bool isEvent)
    {
        if (HasUsage && (!isEvent || Type == "message_delta"))
        {
            Usage = Counts.WithCacheOnTop();
        }

        SawOutput |= Type is "content_block_start" or "content_block_delta";
        HasEnded |= Type == "message_stop";
        return true;
    }
}
