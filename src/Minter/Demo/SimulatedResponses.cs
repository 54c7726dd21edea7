using System.Text.Json;
using System.Text.Json.Nodes;

namespace Minter.Demo;

internal sealed class SimulatedResponses
{
    private static readonly object[] None = [];

    private readonly SimulatedCall _call;
    private readonly SimulatedAnswer _answer;
    private readonly string _id = SimulatedCall.NewId("resp_");
    private readonly string _callId = SimulatedCall.NewId("call_");
    private readonly string _itemId;
    private readonly JsonObject[] _searches;
    private int _sequence;

    private SimulatedResponses(SimulatedCall call)
    {
        var last = call.Request["input"] as JsonValue ?? call.LastOf("input");
        var result = (last as JsonObject)?["output"];
        _call = call;
        _answer = SimulatedAnswer.To(
            call,
            SimulatedCall.TextOf(result ?? last),
            result is not null,
            call.Request["max_output_tokens"]
        );
        _itemId = SimulatedCall.NewId(_answer.Tool is null ? "msg_" : "fc_");
        _searches = _answer.Query is { } query ? [SimulatedSearch.Item(query)] : [];
    }

    private string Ending => _answer.IsCut ? "incomplete" : "completed";

    private long InputTokens => _call.InputTokens + SimulatedSearch.TokensOf(_answer);

    public static Task AnswerAsync(SimulatedCall call)
    {
        var responses = new SimulatedResponses(call);
        return call.IsStream ? responses.StreamAsync() : call.SendAsync(responses.Response(isDone: true));
    }

    private static object Part(string text) =>
        new
        {
            type = "output_text",
            text,
            annotations = None,
            logprobs = None,
        };

    private async Task StreamAsync()
    {
        await _call.EmitAsync(Event("created", new { response = Response(isDone: false) }));
        foreach (var item in _searches)
        {
            await _call.EmitAsync(
                Event(
                    "output_item.added",
                    new
                    {
                        output_index = 0,
                        item = new
                        {
                            id = item["id"],
                            type = item["type"],
                            status = "in_progress",
                        },
                    }
                )
            );
            await _call.EmitAsync(Event("web_search_call.completed", new { output_index = 0, item_id = item["id"] }));
            await _call.EmitAsync(Event("output_item.done", new { output_index = 0, item }));
        }

        await _call.EmitAsync(
            Event("output_item.added", new { output_index = _searches.Length, item = Item(isDone: false) })
        );
        if (_answer.Tool is null)
        {
            await _call.EmitAsync(ItemEvent("content_part.added", new { content_index = 0, part = Part("") }));
            await _call.EmitEachAsync(_answer.Pieces, delta => ItemEvent(
                    "output_text.delta",
                    new
                    {
                        content_index = 0,
                        delta,
                        logprobs = None,
                    }
                ));
            await _call.EmitAsync(
                ItemEvent(
                    "output_text.done",
                    new
                    {
                        content_index = 0,
                        text = _answer.Text,
                        logprobs = None,
                    }
                )
            );
            await _call.EmitAsync(ItemEvent("content_part.done", new { content_index = 0, part = Part(_answer.Text) }));
        }
        else
        {
            await _call.EmitEachAsync(_answer.Pieces, delta =>
                ItemEvent("function_call_arguments.delta", new { delta })
            );
            await _call.EmitAsync(
                ItemEvent("function_call_arguments.done", new { name = _answer.Tool, arguments = _answer.Text })
            );
        }

        await _call.EmitAsync(
            Event("output_item.done", new { output_index = _searches.Length, item = Item(isDone: true) })
        );
        await _call.EmitAsync(Event(Ending, new { response = Response(isDone: true) }));
    }

    private JsonObject Event(string type, object members)
    {
        var json = JsonSerializer.SerializeToNode(members)!.AsObject();
        json.Insert(0, "type", $"response.{type}");
        json["sequence_number"] = _sequence++;
        return json;
    }

    private JsonObject ItemEvent(string type, object members)
    {
        var json = Event(type, members);
        json["item_id"] = _itemId;
        json["output_index"] = _searches.Length;
        return json;
    }

    private object Item(bool isDone) =>
        _answer.Tool is null
            ? new
            {
                id = _itemId,
                type = "message",
                status = isDone ? Ending : "in_progress",
                role = "assistant",
                content = isDone ? [Part(_answer.Text)] : None,
            }
            : new
            {
                id = _itemId,
                type = "function_call",
                status = isDone ? Ending : "in_progress",
                call_id = _callId,
                name = _answer.Tool,
                arguments = isDone ? _answer.Text : "",
            };

    private object Response(bool isDone) =>
        new
        {
            id = _id,
            @object = "response",
            created_at = _call.Now,
            model = _call.Model,
            status = isDone ? Ending : "in_progress",
            error = (object?)null,
            incomplete_details = isDone && _answer.IsCut ? new { reason = "max_output_tokens" } : null,
            output = isDone ? [.. _searches, Item(isDone)] : None,
            parallel_tool_calls = true,
            tool_choice = "auto",
            tools = None,
            usage = !isDone
                ? null
                : new
                {
                    input_tokens = InputTokens,
                    input_tokens_details = new { cached_tokens = 0 },
                    output_tokens = _answer.Pieces.Length,
                    output_tokens_details = new { reasoning_tokens = 0 },
                    total_tokens = InputTokens + _answer.Pieces.Length,
                },
        };
}
