using Minter.Ledger.Usage;

namespace Minter.Tests.Gateway.Providers;

public sealed class StopTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_caller_who_leaves_frees_the_model_for_the_next_question_and_is_charged_an_estimate(
        bool isStream
    )
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call =>
            call.CompleteChatAsync(
                call.User is null ? null : () => Task.Delay(Timeout.Infinite, call.Http.RequestAborted)
            );
        using var stop = new CancellationTokenSource();
        var left = attendee.Client.PostAsync(
            "/v1/chat/completions",
            Http.Json(Expect.Chat($"\"user\":\"leaves\",\"stream\":{(isStream ? "true" : "false")}")),
            stop.Token
        );
        await Eventually.TrueAsync(() => attendee.Provider.BillNanos > 0);

        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => left);
        await Eventually.TrueAsync(() => attendee.Provider.Calls.Single().HasEnded);
        await attendee.ExpectEstimateAsync();
        await attendee.Client.ChatAsync().OkAsync();
        Assert.DoesNotContain(
            "upstream_unavailable",
            await attendee.Client.GetStringAsync("/v1/key/refusals"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_caller_who_leaves_at_the_end_of_the_text_is_charged_exactly()
    {
        await using var attendee = await StartAsync();
        var hasLeft = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await call.EventAsync("""{"choices":[{"delta":{"content":"Hi"},"finish_reason":"stop"}]}""");
            await hasLeft.Task;

            // Long enough for Minter to have seen the caller leave.
            await Task.Delay(200);
            await call.EventsAsync("""{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":20}}""", "[DONE]");
        };

        using var response = await attendee.Client.StreamAsync(Expect.Chat("\"stream\":true"));
        var body = await response.Content.ReadAsStreamAsync();
        await body.ReadAtLeastAsync(new byte[4096], 1);
        using var stop = new CancellationTokenSource();
        var reading = body.CopyToAsync(Stream.Null, stop.Token);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
        hasLeft.SetResult();

        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    private static Task<Attendee> StartAsync() =>
        Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { StopsWhenCallerLeaves = true },
                ProviderLimit = new() { Concurrent = 1 },
            }
        );
}
