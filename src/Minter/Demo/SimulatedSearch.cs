using System.Text.Json.Nodes;

namespace Minter.Demo;

/// <summary>One hosted web search, which always finds the same page.</summary>
internal static class SimulatedSearch
{
    private const int ResultTokens = 500;

    /// <summary>What the results add to the input.</summary>
    public static int TokensOf(SimulatedAnswer answer) => answer.Query is null ? 0 : ResultTokens;

    /// <summary>For the responses format.</summary>
    public static JsonObject Item(string query) =>
        new()
        {
            ["id"] = SimulatedCall.NewId("ws_"),
            ["type"] = "web_search_call",
            ["status"] = "completed",
            ["action"] = new JsonObject { ["type"] = "search", ["query"] = query },
        };

    /// <summary>For the messages format: the search, and its results.</summary>
    public static JsonObject[] Blocks(string query)
    {
        var id = SimulatedCall.NewId("srvtoolu_");
        var page = new JsonObject
        {
            ["type"] = "web_search_result",
            ["url"] = "https://example.com/simulated",
            ["title"] = "A simulated result",
            ["encrypted_content"] = Convert.ToBase64String("No search engine was asked."u8),
            ["page_age"] = null,
        };
        return
        [
            new()
            {
                ["type"] = "server_tool_use",
                ["id"] = id,
                ["name"] = "web_search",
                ["input"] = new JsonObject { ["query"] = query },
            },
            new()
            {
                ["type"] = "web_search_tool_result",
                ["tool_use_id"] = id,
                ["content"] = new JsonArray(page),
            },
        ];
    }

    /// <summary>A tool's input follows the start of its block.</summary>
    public static async Task EmitAsync(SimulatedCall call, JsonObject[] blocks)
    {
        foreach (var (index, block) in blocks.Index())
        {
            var input = block["input"]?.ToJsonString();
            if (input is not null)
            {
                block["input"] = new JsonObject();
            }

            await call.EmitAsync(
                new
                {
                    type = "content_block_start",
                    index,
                    content_block = block,
                }
            );
            await call.EmitEachAsync(input is null ? [] : [input], json => new
            {
                type = "content_block_delta",
                index,
                delta = new { type = "input_json_delta", partial_json = json },
            });
            await call.EmitAsync(new { type = "content_block_stop", index });
        }
    }
}
