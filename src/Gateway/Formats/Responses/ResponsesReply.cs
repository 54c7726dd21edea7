using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Responses;

internal sealed class ResponsesReply : JsonReply
{
    private static readonly Watch Watched = new(
        ("type", Mark.Type),
        ("item.id", Mark.ItemId),
        ("item.type", Mark.ItemType),
        ("output[].type", Mark.ItemType),
        ("response.output[].type", Mark.ItemType),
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

    private const int MaxSearchItems = 1000;

    /// <summary>A stream gives each item several times.</summary>
    private HashSet<string>? _searchIds;
    private int _searchesInDocument;
    private int _mostInDocument;
    private (string? Id, bool IsSearch) _item;

    public override Watch Places => Watched;

    public override long Searches => Counts.Searches ?? Math.Max(_searchIds?.Count ?? 0, _mostInDocument);

    public override bool IsSearchItem(string id) => _searchIds?.Contains(id) == true;

    public override void Take(Mark mark, ReadOnlySpan<byte> json)
    {
        base.Take(mark, json);
        _item.Id = mark == Mark.ItemId ? TextOf(json) : _item.Id;
        _item.IsSearch |=
            mark == Mark.ItemType
            && TextOf(json) is { } type
            && (type == "web_search_call" || type == WebSearch.RouterType);
    }

    public override bool Begin(Mark mark)
    {
        if (mark == Mark.Datum)
        {
            SawOutput = true;
            EndItem();
        }

        return base.Begin(mark);
    }

    protected override bool Interpret(bool isEvent)
    {
        EndItem();
        _mostInDocument = Math.Max(_mostInDocument, _searchesInDocument);
        _searchesInDocument = 0;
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

    private void EndItem()
    {
        _searchesInDocument += _item.IsSearch ? 1 : 0;
        if (_item is ({ } id, true) && (_searchIds ??= []).Count < MaxSearchItems)
        {
            _searchIds.Add(id);
        }

        _item = default;
    }
}
