using System.Text.Json;
using System.Text.Json.Nodes;

namespace Minter.Bench.Agents;

/// <summary>One streamed answer in each format: a call of the agent's tool for reading a file, or the last words.</summary>
internal sealed record AnswerEvents(string Id, string? PathToRead, bool IsCut, TokenUse Use)
{
    private const string Words = CachingProvider.Farewell;

    public IEnumerable<JsonNode> For(string route) =>
        (
            route switch
            {
                "/v1/messages" => Messages(),
                "/v1/responses" => Responses(),
                _ => Chat(),
            }
        ).Select(data => JsonNode.Parse(data)!);

    private static string Arguments(string name, string value) =>
        JsonSerializer.Serialize(new JsonObject { [name] = value }.ToJsonString());

    private string[] Messages()
    {
        var (block, delta, stop) = PathToRead is null
            ? (
                """{"type":"text","text":""}""",
                $$"""{"type":"text_delta","text":"{{Words}}"}""",
                IsCut ? "max_tokens" : "end_turn"
            )
            : (
                $$$"""{"type":"tool_use","id":"toolu_{{{Id}}}","name":"Read","input":{}}""",
                $$"""{"type":"input_json_delta","partial_json":{{Arguments("file_path", PathToRead)}}}""",
                "tool_use"
            );
        var usage =
            $$"""{"input_tokens":0,"cache_read_input_tokens":{{Use.Read}},"cache_creation_input_tokens":{{Use.Written}},"output_tokens":{{Use.Output}}}""";
        return
        [
            $$$"""{"type":"message_start","message":{"id":"msg_{{{Id}}}","type":"message","role":"assistant","model":"m","content":[],"usage":{{{usage}}}}}""",
            $$"""{"type":"content_block_start","index":0,"content_block":{{block}}}""",
            $$"""{"type":"content_block_delta","index":0,"delta":{{delta}}}""",
            """{"type":"content_block_stop","index":0}""",
            $$"""{"type":"message_delta","delta":{"stop_reason":"{{stop}}"},"usage":{{usage}}}""",
            """{"type":"message_stop"}""",
        ];
    }

    private string[] Responses()
    {
        var item = PathToRead is null
            ? $$"""{"type":"message","id":"msg_{{Id}}","role":"assistant","content":[{"type":"output_text","text":"{{Words}}"}]}"""
            : $$"""{"type":"function_call","id":"fc_{{Id}}","call_id":"call_{{Id}}","name":"exec_command","arguments":{{Arguments("cmd", $"cat {PathToRead}")}}}""";
        var (ending, details) = IsCut ? ("incomplete", """{"reason":"max_output_tokens"}""") : ("completed", "null");
        return
        [
            $$$"""{"type":"response.created","response":{"id":"resp_{{{Id}}}"}}""",
            $$"""{"type":"response.output_item.done","output_index":0,"item":{{item}}}""",
            $$$"""{"type":"response.{{{ending}}}","response":{"id":"resp_{{{Id}}}","incomplete_details":{{{details}}},"usage":{{{Usage("input", "output")}}}}}""",
        ];
    }

    private string[] Chat()
    {
        var (delta, finish) = PathToRead is null
            ? ($$"""{"role":"assistant","content":"{{Words}}"}""", IsCut ? "length" : "stop")
            : (
                $$$"""{"role":"assistant","tool_calls":[{"index":0,"id":"call_{{{Id}}}","type":"function","function":{"name":"read","arguments":{{{Arguments("filePath", PathToRead)}}}}}]}""",
                "tool_calls"
            );
        return
        [
            $$"""{"id":"{{Id}}","choices":[{"index":0,"delta":{{delta}},"finish_reason":"{{finish}}"}]}""",
            $$"""{"id":"{{Id}}","choices":[],"usage":{{Usage("prompt", "completion")}}}""",
        ];
    }

    private string Usage(string input, string output) =>
        new JsonObject
        {
            [$"{input}_tokens"] = Use.Read + Use.Written,
            [$"{input}_tokens_details"] = new JsonObject
            {
                ["cached_tokens"] = Use.Read,
                ["cache_write_tokens"] = Use.Written,
            },
            [$"{output}_tokens"] = Use.Output,
            ["total_tokens"] = Use.Read + Use.Written + Use.Output,
        }.ToJsonString();
}
