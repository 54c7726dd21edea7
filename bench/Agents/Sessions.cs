using Minter.Ledger.Money;

namespace Minter.Bench.Agents;

/// <summary>Each part prints a row for each agent, and throws where a rule is broken.</summary>
internal static class Sessions
{
    private const long BudgetNanos = 2 * Nanos.PerDollar;

    /// <summary>A short tool loop, in which nothing may be refused.</summary>
    public static async Task LoopAsync(Notes notes)
    {
        await using var lab = await Lab.StartAsync(overdraft: 0);
        foreach (var agent in CodingAgent.All)
        {
            var (provider, ended, refusals) = await lab.RunAsync(agent, notes, notesToRead: 3);
            Require(
                ended.ExitCode == 0 && ended.Out.Contains(CachingProvider.Farewell, StringComparison.Ordinal),
                agent,
                ended
            );
            Console.WriteLine(
                $"{agent.Title}: {provider.NotesRead} notes read, {refusals.Count} refusals {string.Join(' ', refusals)}".TrimEnd()
            );
        }
    }

    public static async Task DemoAsync(Notes notes)
    {
        using var demo = new RunningProgram(
            "/",
            [],
            "dotnet",
            TestEnvironment.MinterDll,
            "demo",
            "--empty",
            "--urls",
            Loopback.AnyPort
        );
        var (url, code) = (await demo.UrlAsync(), await demo.PrintedAsync(@"Room code +(\S+)"));
        var page = await Forms.ClaimAsync(url, "demo", code, attendee: 0);
        foreach (var agent in CodingAgent.All)
        {
            var ended = await agent.RunAsync(page, notes);
            Require(
                ended.ExitCode == 0 && ended.Out.Contains("This is a simulated answer", StringComparison.Ordinal),
                agent,
                ended
            );
            Console.WriteLine($"{agent.Title}: answered by the demo");
        }
    }

    /// <summary>Each agent reads on until its key stops it.</summary>
    public static async Task SpendAsync(Notes notes)
    {
        Console.WriteLine("| | Overdraft | Turns | The provider's bill | Left on the key |\n|---|--:|--:|--:|--:|");
        foreach (var overdraft in (int[])[0, 1])
        {
            await using var lab = await Lab.StartAsync(overdraft);
            foreach (var agent in CodingAgent.All)
            {
                var (provider, ended, refusals) = await lab.RunAsync(agent, notes, Notes.Count);
                Require(
                    refusals.Count > 0 && refusals.All(code => code is "key_budget_exhausted" or "answer_cut_short"),
                    agent,
                    ended
                );
                Require(provider.BillNanos <= BudgetNanos + (overdraft * Nanos.PerDollar), agent, ended);
                var left = 100.0 * Math.Max(0, BudgetNanos - provider.BillNanos) / BudgetNanos;
                Console.WriteLine(
                    $"| {agent.Title} | ${overdraft} | {provider.NotesRead} | {Nanos.Format(provider.BillNanos)} | {left:F0}% |"
                );
            }
        }
    }

    private static void Require(bool holds, CodingAgent agent, Ended ended)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"{agent.Title} did not end as it should: {ended}");
        }
    }
}
