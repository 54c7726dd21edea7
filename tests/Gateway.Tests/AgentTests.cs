using Minter.Bench.Agents;

namespace Minter.Tests.Gateway;

/// <summary>The real programs, started by the key page's own lines.</summary>
public sealed class AgentTests
{
    [Fact]
    public async Task Each_agent_finishes_a_tool_loop_with_nothing_refused_and_works_against_the_demo()
    {
        var ended = await OfflineRun.RunAsync("loop", "demo", "search");

        Assert.True(ended.ExitCode == 0, ended.Error);
        Assert.Contains("Claude Code: searched, with 3 searches allowed", ended.Out, StringComparison.Ordinal);
        Assert.All(["Claude Code", "Codex", "OpenCode"], agent =>
        {
            Assert.Contains($"{agent}: 3 notes read, 0 refusals", ended.Out, StringComparison.Ordinal);
            Assert.Contains($"{agent}: answered by the demo", ended.Out, StringComparison.Ordinal);
        });
    }
}
