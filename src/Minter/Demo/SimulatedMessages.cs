using System.Text.Json.Nodes;

namespace Minter.Demo;

internal static class SimulatedMessages
{
    public static async Task AnswerAsync(SimulatedCall call)
    {
        var content = call.LastOf("messages")?["content"];
        var isToolResult = content is JsonArray blocks && blocks.Any(block => (string?)block?["type"] == "tool_result");
        var answer = SimulatedAnswer.To(call, SimulatedCall.TextOf(content), isToolResult, call.Request["max_tokens"]);
        var stop =
            answer.Tool is not null ? "tool_use"
            : answer.IsCut ? "max_tokens"
            : "end_turn";
        object Block(string text) =>
            answer.Tool is null
                ? new { type = "text", text }
                : new
                {
                    type = "tool_use",
                    id = SimulatedCall.NewId("toolu_"),
                    name = answer.Tool,
                    input = JsonNode.Parse(text is "" ? "{}" : text),
                };
        var search = answer.Query is { } query ? SimulatedSearch.Blocks(query) : [];
        var index = search.Length;
        object Usage(int output) =>
            new
            {
                input_tokens = call.InputTokens + SimulatedSearch.TokensOf(answer),
                server_tool_use = answer.Query is null ? null : new { web_search_requests = 1 },
                cache_creation_input_tokens = 0,
                cache_read_input_tokens = 0,
                output_tokens = output,
            };
        object Message(object[] blocks, string? reason, int output) =>
            new
            {
                id = SimulatedCall.NewId("msg_"),
                type = "message",
                role = "assistant",
                model = call.Model,
                content = blocks,
                stop_reason = reason,
                stop_sequence = (string?)null,
                usage = Usage(output),
            };
        if (!call.IsStream)
        {
            await call.SendAsync(Message([.. search, Block(answer.Text)], stop, answer.Pieces.Length));
            return;
        }

        await call.EmitAsync(new { type = "message_start", message = Message([], null, 0) });
        await SimulatedSearch.EmitAsync(call, search);
        await call.EmitAsync(
            new
            {
                type = "content_block_start",
                index,
                content_block = Block(""),
            }
        );
        await call.EmitEachAsync(answer.Pieces, piece => new
        {
            type = "content_block_delta",
            index,
            delta = answer.Tool is null
                ? new { type = "text_delta", text = piece }
                : (object)new { type = "input_json_delta", partial_json = piece },
        });
        await call.EmitAsync(new { type = "content_block_stop", index });
        await call.EmitAsync(
            new
            {
                type = "message_delta",
                delta = new { stop_reason = stop, stop_sequence = (string?)null },
                usage = Usage(answer.Pieces.Length),
            }
        );
        await call.EmitAsync(new { type = "message_stop" });
    }
}
