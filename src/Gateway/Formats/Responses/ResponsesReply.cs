using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Responses;

internal sealed class ResponsesReply : JsonReply
{
    private static readonly Watch Watched = new(
        ("type", Mark.Type),
        ("item.id", Mark.ItemId),
        ("id", Mark.ResponseId),
        ("usage", Mark.Usage),
        ("error", Mark.Error),
        ("incomplete_details.reason", Mark.Finish),
        ("response.incomplete_details.reason", Mark.Finish),
        ("output[]", Mark.Datum),
        ("output[].id", Mark.ItemId),
        ("output[].content[].text", Mark.Text),
        ("delta", Mark.Text),
        ("response.id", Mark.ResponseId),
        ("response.usage", Mark.Usage),
        ("response.error", Mark.Error),
        ("response.output[]", Mark.Datum),
        ("response.output[].id", Mark.ItemId)
    );

    public override Watch Places => Watched;

    public override bool Begin(Mark mark)
    {
        SawOutput |= mark == Mark.Datum;
        return base.Begin(mark);
    }

    protected override bool Interpret(bool isEvent)
    {
        if (!isEvent || Type is "response.completed" or "response.incomplete" or "response.failed" or "response.done")
        {
            Usage = HasUsage ? Counts.WithCacheInside(needsOutput: true) : null;
            HasEnded = true;
            SawError |= Type == "response.failed";
        }
        else
        {
            EndedAnswers += Type == "response.output_text.done" ? 1 : 0;
            SawOutput |=
                Type
                    is not (
                        null
                        or "response.created"
                        or "response.in_progress"
                        or "response.queued"
                        or "error"
                        or "response.error"
                        or "keepalive"
                        or "ping"
                    );
        }

        return true;
    }
}
