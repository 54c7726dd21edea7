using System.Text.Json.Nodes;
using Minter.Demo;
using Minter.Ledger.Usage;

namespace Minter.Tests.Gateway;

public sealed class SimulatedSearchTests
{
    [Theory]
    [InlineData(
        "messages",
        """{"max_tokens":99,"messages":[{"role":"user","content":"Ducks?"}],"tools":[{"type":"web_search_20250305","name":"web_search"}]}""",
        "web_search_tool_result"
    )]
    [InlineData("responses", """{"input":"Ducks?","tools":[{"type":"web_search"}]}""", "web_search_call")]
    public async Task The_demo_searches_and_charges_one_search(string route, string json, string shown)
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);
        await using var attendee = await Attendee.StartAsync(_ => DemoCommand.SampleWorkshop(provider.BaseUrl));
        var request = JsonNode.Parse(json)!;
        request["model"] = "sim-large";
        foreach (var isStream in (bool[])[false, true])
        {
            request["stream"] = isStream;

            var reply = await attendee.Client.PostJsonAsync($"/v1/{route}", request.ToJsonString()).TextAsync();

            Assert.Contains(shown, reply, StringComparison.Ordinal);
            var row = await attendee.LastRowAsync();
            Assert.Equal(
                (Outcome.Exact, TestWorkshop.Usd(0.01m) + (row.InputTokens * 15_000) + (row.OutputTokens * 75_000)),
                (row.Outcome, row.CostNanos)
            );
        }
    }
}
