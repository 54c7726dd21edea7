using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Minter.Bench.Agents;

/// <summary>Claude Code's WebSearch on a $2 key. It sends the search as a request of its own.</summary>
internal sealed class SearchSession
{
    private const string Found = "https://example.org/found";
    private const long SearchNanos = 10_000_000;

    private long _billNanos;
    private long? _allowedSearches;

    public static async Task RunAsync(Notes notes)
    {
        var session = new SearchSession();
        await using var server = await Loopback.ServeAsync(session.AnswerAsync);
        var yaml = $$"""
            slug: lab
            name: Search lab
            anthropic:
              base_url: {{server.Urls.First()}}/v1
              api_key_env: UPSTREAM_API_KEY
              budget_usd: 2
              allow_estimates: true
              models: [{id: claude-sonnet-4-6, context_tokens: 200000, max_output_tokens: 64000, price_per_search: 0.01, {{CachingProvider.Prices}}}]
              guardrail: {cap_usd: 100}
            """;
        await using var deployment = await Deployment.StartAsync(new(Store.Embedded, yaml));
        var node = deployment.Nodes[0];
        var page = await Forms.ClaimAsync(node.Url, "lab", await Forms.RoomCodeAsync(node.Url, "lab"), attendee: 1);
        var agent = CodingAgent.All[0];

        var ended = await (agent with { Arguments = $"{agent.Arguments} --allowedTools WebSearch" }).RunAsync(
            page,
            notes
        );

        var spent = (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos);
        if (!ended.Out.Contains($"I found {Found}", StringComparison.Ordinal) || spent != session._billNanos)
        {
            throw new InvalidOperationException(
                $"{agent.Title} was charged {spent} nano-dollars, and billed {session._billNanos}. {ended}"
            );
        }

        Console.WriteLine($"{agent.Title}: searched, with {session._allowedSearches} searches allowed");
    }

    private async Task AnswerAsync(HttpContext http)
    {
        var request = (await JsonNode.ParseAsync(http.Request.Body))!;
        var search = request["tools"]?.AsArray().FirstOrDefault(tool => (string?)tool!["name"] == "web_search");
        _allowedSearches ??= (long?)search?["max_uses"];
        var messages = request["messages"]!.ToJsonString();
        var searches = search is null ? 0 : 1;
        var input = (request.ToJsonString().Length / 4) + (searches * 15_000);
        Interlocked.Add(ref _billNanos, (input * 3000L) + (100 * 15_000) + (searches * SearchNanos));

        // A tool that fails must not be called for ever.
        var callsTool = search is null && !messages.Contains("tool_result", StringComparison.Ordinal);
        (string Start, string? Delta)[] blocks =
            search is not null
                ?
                [
                    (
                        """{"type":"server_tool_use","id":"srvtoolu_1","name":"web_search","input":{"query":"news"}}""",
                        null
                    ),
                    (
                        $$"""{"type":"web_search_tool_result","tool_use_id":"srvtoolu_1","content":[{"type":"web_search_result","url":"{{Found}}","title":"News","encrypted_content":"Zm9v"}]}""",
                        null
                    ),
                ]
            : callsTool
                ?
                [
                    (
                        """{"type":"tool_use","id":"toolu_1","name":"WebSearch","input":{}}""",
                        """{"type":"input_json_delta","partial_json":"{\"query\":\"news\"}"}"""
                    ),
                ]
            :
            [
                (
                    """{"type":"text","text":""}""",
                    $$"""{"type":"text_delta","text":"I found {{(messages.Contains(Found, StringComparison.Ordinal) ? Found : "nothing")}}"}"""
                ),
            ];
        var usage =
            $$$"""{"input_tokens":{{{input}}},"output_tokens":100,"server_tool_use":{"web_search_requests":{{{searches}}}}}""";
        string?[] events =
        [
            $$$"""{"type":"message_start","message":{"id":"msg_{{{Guid.NewGuid():N}}}","type":"message","role":"assistant","model":"m","content":[],"usage":{{{usage}}}}}""",
            .. blocks.SelectMany(
                (block, index) =>
                    (string?[])
                        [
                            $$"""{"type":"content_block_start","index":{{index}},"content_block":{{block.Start}}}""",
                            block.Delta is null
                                ? null
                                : $$"""{"type":"content_block_delta","index":{{index}},"delta":{{block.Delta}}}""",
                            $$"""{"type":"content_block_stop","index":{{index}}}""",
                        ]
            ),
            $$"""{"type":"message_delta","delta":{"stop_reason":"{{(callsTool ? "tool_use" : "end_turn")}}"},"usage":{{usage}}}""",
            """{"type":"message_stop"}""",
        ];
        http.Response.ContentType = "text/event-stream";
        foreach (var data in events.OfType<string>())
        {
            await http.Response.WriteAsync($"event: {JsonNode.Parse(data)!["type"]}\ndata: {data}\n\n");
        }
    }
}
