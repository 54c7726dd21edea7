using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>
/// The server's metrics leave out cache hits. So each job runs direct on a twin without a cache, which counts whole prompts, and
/// the difference between the two is what the ledger must have as cached.
/// </summary>
[Collection(nameof(OnOneMachine))]
public sealed class LlamaServerTests(Machine machine, LlamaServerTests.Twins twins)
    : IClassFixture<LlamaServerTests.Twins>
{
    public static TheoryData<string> Jobs => [.. Job.All.Keys.Order()];

    [Theory]
    [MemberData(nameof(Jobs))]
    public async Task A_job_gets_the_same_answer_through_Minter_and_is_charged_the_servers_own_counts(string name)
    {
        var job = Job.All[name];
        var attendee = await twins.Lab.ClaimAsync();

        var direct = await twins.Uncached.CountAsync(() =>
            job.RunAsync(machine, attendee.DirectTo(twins.Uncached.Url))
        );
        job.AssertWorked(direct.Result);
        var through = await twins.Cached.CountAsync(() => job.RunAsync(machine, attendee));

        Assert.Equal(direct.Result, through.Result);
        var embedded = job.Embeds ? await twins.Cached.TokensInAsync(Job.EmbeddingInput) : 0;
        Assert.Equal(
            Bill.For(through.Counts.Read + embedded, direct.Counts.Read - through.Counts.Read, through.Counts.Written),
            await twins.Lab.BillAsync(attendee)
        );
    }

    [Theory]
    [InlineData("openai chat")]
    [InlineData("openai chat_stream")]
    [InlineData("openai responses")]
    [InlineData("openai responses_stream")]
    [InlineData("anthropic messages")]
    [InlineData("anthropic messages_stream")]
    public async Task A_repeated_prompt_is_charged_as_the_cache_hit_that_it_was(string name)
    {
        var job = Job.All[name];
        var first = await twins.Lab.ClaimAsync();
        var second = await twins.Lab.ClaimAsync();
        await job.RunAsync(machine, first);

        var (_, counts) = await twins.Cached.CountAsync(() => job.RunAsync(machine, second));

        var earlier = await twins.Lab.BillAsync(first);
        var bill = await twins.Lab.BillAsync(second);
        Assert.True(bill.Cached > bill.Input, $"{bill}");
        Assert.Equal(Bill.For(counts.Read, earlier.Input + earlier.Cached - counts.Read, counts.Written), bill);
    }

    [Theory]
    [InlineData(0.5, 100, "402 key_budget_exhausted")]
    [InlineData(2, 0.5, "402 workshop_budget_exhausted")]
    public async Task The_OpenAI_SDK_spends_a_key_to_its_402_with_the_servers_count_in_the_ledger_and_under_the_cap(
        decimal budget,
        decimal cap,
        string refusal
    )
    {
        await using var lab = await Lab.StartAsync(twins.Uncached.Url, budget, cap);
        var attendee = await lab.ClaimAsync();

        var (spending, counts) = await twins.Uncached.CountAsync(() => Spending.RunAsync(machine, attendee));

        var served = Bill.For(counts.Read, cached: 0, counts.Written);
        var limit = Math.Min(budget, cap);
        Assert.Equal([refusal], spending.Refusals.Distinct());
        Assert.Equal(served, await lab.BillAsync(attendee));
        Assert.Equal(counts, new(spending.Prompt, spending.Output));
        Assert.InRange(served.Usd, limit * 0.9m, limit);
    }

    public sealed class Twins(Machine machine) : IAsyncLifetime
    {
        internal LlamaServer Cached { get; } = new(machine);

        internal LlamaServer Uncached { get; } = new(machine, "--no-cache-prompt", "--cache-ram", "0");

        internal Lab Lab { get; private set; } = null!;

        public async Task InitializeAsync()
        {
            Lab = await Lab.StartAsync(Cached.Url);
            await Task.WhenAll(Cached.ReadyAsync(), Uncached.ReadyAsync());
        }

        public async Task DisposeAsync()
        {
            Cached.Dispose();
            Uncached.Dispose();
            await Lab.DisposeAsync();
        }
    }
}
