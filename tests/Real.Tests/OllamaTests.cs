using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>
/// Ollama keeps no counts of its own. So a job's charge is checked only for its prices, and the key that is spent is compared with what
/// the replies report.
/// </summary>
[Collection(nameof(OnOneMachine))]
public sealed class OllamaTests(Machine machine, OllamaTests.Ollama ollama) : IClassFixture<OllamaTests.Ollama>
{
    /// <summary>The tiny model makes no valid tool call on Ollama.</summary>
    public static TheoryData<string> Jobs =>
        [.. Job.All.Values.Where(job => !job.CallsTools && !job.HasGrammar).Select(job => job.Name).Order()];

    [Theory]
    [MemberData(nameof(Jobs))]
    public async Task A_job_gets_the_same_answer_through_Minter_and_is_charged_by_usage(string name)
    {
        var job = Job.All[name];
        var attendee = await ollama.Lab.ClaimAsync();

        var direct = await job.RunAsync(machine, attendee.DirectTo(ollama.Url));
        job.AssertWorked(direct);
        var through = await job.RunAsync(machine, attendee);

        Assert.Equal(direct, through);
        var bill = await ollama.Lab.BillAsync(attendee);
        Assert.Equal(Bill.For(bill.Input, bill.Cached, bill.Output), bill);
        Assert.True(bill.Input > 0 && (job.Embeds || bill.Output > 0), $"{bill}");
    }

    [Fact]
    public async Task The_OpenAI_SDK_spends_a_key_to_its_402_with_the_reported_usage_in_the_ledger_and_under_the_budget()
    {
        const decimal Budget = 0.5m;
        await using var lab = await Lab.StartAsync(ollama.Url, Budget);
        var attendee = await lab.ClaimAsync();

        var spending = await Spending.RunAsync(machine, attendee);

        var reported = Bill.For(spending.Prompt, cached: 0, spending.Output);
        Assert.Equal(["402 key_budget_exhausted"], spending.Refusals.Distinct());
        Assert.Equal(reported, await lab.BillAsync(attendee));
        Assert.InRange(reported.Usd, Budget * 0.9m, Budget);
    }

    public sealed class Ollama(Machine machine) : IAsyncLifetime
    {
        private const string Program = "ollama/bin/ollama";

        private RunningProgram? _server;

        internal string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

        internal Lab Lab { get; private set; } = null!;

        public async Task InitializeAsync()
        {
            Lab = await Lab.StartAsync(Url);
            string[] variables = [$"OLLAMA_HOST={Url}", "OLLAMA_NO_CLOUD=1"];
            _server = machine.Start(Program, variables, "serve");
            await Servers.ReadyAsync(_server, Url);

            // It looks for the weights beside the Modelfile.
            File.Copy(Machine.Source("Model/Modelfile"), Path.Combine(machine.Home, "Modelfile"));
            await machine.RunAsync(Program, variables, "create", Lab.ChatModel, "-f", "Modelfile");
            await machine.RunAsync(Program, variables, "cp", Lab.ChatModel, Lab.ChatAlias);
            await machine.RunAsync(Program, variables, "cp", Lab.ChatModel, Lab.EmbeddingModel);
        }

        public async Task DisposeAsync()
        {
            _server?.Dispose();
            await Lab.DisposeAsync();
        }
    }
}
