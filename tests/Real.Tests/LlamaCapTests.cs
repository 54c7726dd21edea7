using System.Text.Json;
using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>Where llama-server's replies report less than it has done, the ledger is held against its own metrics.</summary>
[Collection(nameof(OnOneMachine))]
public sealed class LlamaCapTests(Machine machine) : IAsyncLifetime, IDisposable
{
    private const decimal Cap = 0.5m;

    private readonly LlamaServer _server = new(machine, "--no-cache-prompt", "--cache-ram", "0");

    public Task InitializeAsync() => _server.ReadyAsync();

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("chat/completions", 2, false, false)]
    [InlineData("chat/completions", 2, false, true)]
    [InlineData("chat/completions", 2, true, false)]
    [InlineData("chat/completions", 2, true, true)]
    [InlineData("completions", 1, false, false)]
    [InlineData("completions", 1, false, true)]
    [InlineData("completions", 2, false, false)]
    [InlineData("completions", 2, false, true)]
    public async Task Several_answers_keep_the_servers_own_count_under_the_cap(
        string path,
        int choices,
        bool isLong,
        bool isStream
    )
    {
        await using var lab = await Lab.StartAsync(_server.Url, cap: Cap);
        var attendee = await lab.ClaimAsync();
        using var client = Http.Client(attendee.Url, attendee.Key);
        var text = isLong ? new string('x', 3000) : "Go on forever";
        var json = JsonSerializer.Serialize(
            new Dictionary<string, object>
            {
                ["model"] = Lab.ChatModel,
                ["stream"] = isStream,
                ["max_tokens"] = isLong ? 1 : 20,
                ["n"] = choices,
                [path == "completions" ? "prompt" : "messages"] =
                    path == "completions"
                        ? Enumerable.Repeat(text, 20)
                        : (object)new[] { new { role = "user", content = text } },
            }
        );

        var (last, counts) = await _server.CountAsync(async () =>
        {
            var status = 200;
            while (status == 200)
            {
                using var response = await client.PostJsonAsync($"/v1/{path}", json);
                status = (int)response.StatusCode;
            }

            return status;
        });

        var spent = await lab.SpentAsync(attendee);
        Assert.Equal(402, last);
        Assert.InRange(Bill.For(counts.Read, cached: 0, counts.Written).Usd, 0.01m, spent);
        Assert.InRange(spent, 0, Cap);
    }

    [Theory]
    [InlineData("llamacpp")]
    [InlineData("upstream")]
    public async Task A_caller_who_leaves_is_charged_what_the_server_has_done_and_a_local_block_stops_it(string block)
    {
        // Many seconds of work where the model is to be stopped, so that it cannot simply have finished.
        var limit = block == "upstream" ? 3000 : 8000;
        await using var lab = await Lab.StartAsync(_server.Url, block: block, maxOutputTokens: limit);
        var attendee = await lab.ClaimAsync();
        using var client = Http.Client(attendee.Url, attendee.Key);
        var json = JsonSerializer.Serialize(
            new
            {
                model = Lab.ChatModel,
                stream = true,
                messages = new[] { new { role = "user", content = "Go on forever" } },
            }
        );
        using var stop = new CancellationTokenSource();
        var left = client.PostAsync("/v1/chat/completions", Http.Json(json), stop.Token);
        await Eventually.TrueAsync(async () => await _server.DecodedAsync() > 20);

        await stop.CancelAsync();

        await ((Task)left).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
        );
        var spent = await lab.SpentAsync(attendee);
        await Eventually.TrueAsync(_server.IsIdleAsync);
        var decoded = await _server.DecodedAsync();
        Assert.InRange(Bill.For(input: 0, cached: 0, decoded).Usd, 0, spent);
        Assert.Equal(block == "upstream", decoded >= limit);
    }
}
