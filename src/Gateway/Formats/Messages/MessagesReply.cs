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
        ("delta.text", Mark.Text),
        ("content", Mark.Envelope),
        ("content[]", Mark.Datum),
        ("content[].text", Mark.Text),
        ("content[].type", Mark.ItemType),
        ("content_block.type", Mark.ItemType)
    );

    private int _searchResults;

    public override Watch Places => Watched;

    /// <summary>A search that fails is free, and only the usage tells those apart.</summary>
    public override long Searches => Counts.Searches ?? _searchResults;

    public override void Take(Mark mark, ReadOnlySpan<byte> json)
    {
        base.Take(mark, json);
        _searchResults += mark == Mark.ItemType && json.SequenceEqual("\"web_search_tool_result\""u8) ? 1 : 0;
    }

    public override bool Begin(Mark mark)
    {
        SawOutput |= mark == Mark.Datum;
        return base.Begin(mark);
    }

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
