using System.Text;
using Minter.Demo;
using Minter.Ledger.Usage;
using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>Python's clients send files to the demo's workshop, whose simulated provider counts them as files and not as text.</summary>
[Collection(nameof(OnOneMachine))]
public sealed class MediaTests(Machine machine)
{
    private const string OnePixel =
        "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";

    private const string OnePage = """
        %PDF-1.4
        1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
        2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
        3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 72 72]>> endobj
        trailer <</Root 1 0 R>>
        %%EOF
        """;

    [Theory]
    [InlineData("openai", "pixel.png", 85)]
    [InlineData("openai", "page.pdf", 1500)]
    [InlineData("anthropic", "pixel.png", 85)]
    [InlineData("anthropic", "page.pdf", 1500)]
    public async Task An_image_or_a_pdf_is_answered_and_charged_its_tokens(string client, string name, int tokens)
    {
        var bytes = name == "pixel.png" ? Convert.FromBase64String(OnePixel) : Encoding.ASCII.GetBytes(OnePage);

        var (printed, row) = await SendAsync(client, name, bytes);

        Assert.Contains("What is this?", printed, StringComparison.Ordinal);
        Assert.InRange(row.InputTokens, tokens, tokens + 40);
        Assert.Equal((row.InputTokens * 15_000) + (row.OutputTokens * 75_000), row.CostNanos);
    }

    [Theory]
    [InlineData("transcribe", "simulated transcript", 0.003)]
    [InlineData("speak", "RIFF", 0.0015)]
    public async Task Audio_is_charged_by_the_minute_or_the_character(string job, string prints, decimal dollars)
    {
        var (printed, row) = await SendAsync(job, "talk.wav", job == "speak" ? [] : Recordings.Wav(30));

        Assert.Contains(prints, printed, StringComparison.Ordinal);
        Assert.Equal(TestWorkshop.Usd(dollars), row.CostNanos);
    }

    [Fact]
    public async Task The_Agents_SDK_searches_and_takes_the_results_into_its_next_turn()
    {
        var (printed, rows) = await RunAsync("search", "unused", []);

        Assert.Contains("web_search_call", printed, StringComparison.Ordinal);
        Assert.Equal(2, rows.Count);
        Assert.All(rows, row =>
            Assert.Equal((row.InputTokens * 250) + (row.OutputTokens * 2000) + 10_000_000, row.CostNanos)
        );
    }

    private async Task<(string Printed, UsageRow Row)> SendAsync(string job, string name, byte[] bytes)
    {
        var (printed, rows) = await RunAsync(job, name, bytes);
        return (printed, Assert.Single(rows));
    }

    /// <summary>The key has $1, which is less than a PDF's bound.</summary>
    private async Task<(string Printed, List<UsageRow> Rows)> RunAsync(string job, string name, byte[] bytes)
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Workshop = _ => DemoCommand.SampleWorkshop(provider.BaseUrl) with { BudgetNanos = TestWorkshop.Usd(1) },
            }
        );
        var key = await minter.IssueKeyAsync();
        await File.WriteAllBytesAsync(Path.Combine(machine.Home, name), bytes);

        var printed = await machine.RunAsync(
            "sdks/bin/python",
            [],
            Machine.Source("Clients/send_media.py"),
            job,
            minter.Url,
            key.Secret,
            name
        );

        await minter.SettledAsync();
        var rows = await minter.UsageRowsAsync();
        Assert.All(rows, row => Assert.Equal(Outcome.Exact, row.Outcome));
        return (printed, rows);
    }
}
