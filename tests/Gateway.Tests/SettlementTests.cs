using System.IO.Compression;
using System.Net;
using System.Text;
using Minter.Ledger.Money;
using Minter.Ledger.Usage;
using static Minter.Tests.Gateway.Expect;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>Each way that a request can end, and what it is charged.</summary>
public sealed class SettlementTests
{
    private const string Chunk = """{"choices":[{"index":0,"delta":{"content":"wörd "}}]}""";
    private const string UsageChunk = """{"choices":[],"usage":{"prompt_tokens":100,"completion_tokens":500}}""";

    private static readonly string Streamed = Chat("\"stream\":true");

    [Theory]
    [InlineData("", false)]
    [InlineData(""","stream_options":{"include_usage":false}""", false)]
    [InlineData(""","stream_options":{"include_usage":true}""", true)]
    public async Task Usage_is_always_requested_and_its_chunk_reaches_only_those_who_asked(
        string options,
        bool seesUsage
    )
    {
        await using var attendee = await Attendee.StartAsync();
        var text = await attendee.Client.ChatAsync(Chat($"\"stream\":true{options}")).TextAsync();

        Assert.Equal(seesUsage, text.Contains("\"choices\":[]", StringComparison.Ordinal));
        Assert.EndsWith("data: [DONE]\n\n", text, StringComparison.Ordinal);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Theory]
    [InlineData("data: ", "\n", false)]
    [InlineData("data:", "\r\n", false)]
    [InlineData("data: ", "\n", true)]
    public async Task Charge_and_content_do_not_depend_on_framing_or_compression(
        string prefix,
        string newline,
        bool gzip
    )
    {
        await using var attendee = await Attendee.StartAsync();
        string Frame(params string[] events) => string.Concat(events.Select(data => prefix + data + newline + newline));
        attendee.Provider.Answer = async call =>
        {
            call.Http.Response.Headers.ContentEncoding = gzip ? "gzip" : null;
            await using var body = gzip
                ? new GZipStream(call.Http.Response.Body, CompressionLevel.Fastest, leaveOpen: true)
                : call.Http.Response.Body;
            foreach (var value in Encoding.UTF8.GetBytes(Frame(Chunk, UsageChunk, "[DONE]")))
            {
                await body.WriteAsync(new[] { value });
                await body.FlushAsync();
            }
        };

        Assert.Equal(Frame(Chunk, "[DONE]"), await attendee.Client.ChatAsync(Streamed).TextAsync());
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0051m);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_caller_who_leaves_is_charged_exactly_for_the_whole_answer(Store store)
    {
        await using var attendee = await Attendee.StartAsync(store: store);
        var left = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await call.EventsAsync([.. Enumerable.Repeat(Chunk, 5)]);
            await left.Task;
            await call.EventsAsync([.. Enumerable.Repeat(Chunk, 5000), UsageChunk, "[DONE]"]);
        };

        using (var response = await attendee.Client.StreamAsync(Streamed))
        {
            using var reader = new StreamReader(await response.Content.ReadAsStreamAsync());
            Assert.Equal($"data: {Chunk}", await reader.ReadLineAsync());
            attendee.Client.Dispose();
        }

        await Task.Delay(200);
        left.SetResult();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0051m);
    }

    [Fact]
    public async Task A_caller_who_stops_reading_is_cut_off_and_charged_exactly()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Gateway = new() { CallerStallTimeout = TimeSpan.FromMilliseconds(300) } }
        );
        var large = $$"""{"padding":"{{new string('x', 50_000)}}",{{Chunk[1..]}}""";
        attendee.Provider.Answer = call => call.EventsAsync([.. Enumerable.Repeat(large, 1000), UsageChunk, "[DONE]"]);

        using var unread = await attendee.Client.StreamAsync(Streamed);

        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0051m);
        Assert.DoesNotContain("[DONE]", await unread.ReadBrokenAsync(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_charge_is_settled_before_the_last_event_is_sent()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = async call =>
        {
            await call.CompleteChatAsync();
            await Task.Delay(Timeout.Infinite, call.Http.RequestAborted);
        };

        using var response = await attendee.Client.StreamAsync(Streamed);
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync());
        while (await reader.ReadLineAsync() is not (null or "data: [DONE]")) { }

        Assert.Equal(210_000, (await attendee.Minter.ReadKeyAsync(attendee.Key)).SpentNanos);
    }

    [Fact]
    public async Task A_stream_that_breaks_is_charged_its_hold_and_says_so()
    {
        await using var attendee = await Attendee.StartAsync();
        var received = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await call.EventsAsync([
                .. Enumerable.Repeat(
                    """{"choices":[{"delta":{"content":"x"}}],"usage":{"prompt_tokens":1,"completion_tokens":1}}""",
                    20
                ),
            ]);
            await received.Task;
            call.Http.Abort();
        };

        using var response = await attendee.Client.StreamAsync(Streamed);
        received.SetResult();

        Assert.Contains(
            "broke off. It may have billed the request, so your key was charged the most that it could cost, $0.0833.",
            await response.ReadBrokenAsync(),
            StringComparison.Ordinal
        );
        await attendee.ExpectEstimateAsync();
    }

    [Theory]
    [InlineData(Chunk, "[DONE]")]
    [InlineData(Chunk, """{"error":{"message":"died"}}""")]
    [InlineData(Chunk, """{"choices":[],"usage":{"prompt_tokens":0,"completion_tokens":0,"total_tokens":0}}""")]
    [InlineData(Chunk, """{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":-500}}""")]
    [InlineData(Chunk, """{"choices":[],"usage":{"prompt_tokens":10}}""")]
    [InlineData(
        """{"choices":[{"delta":{"content":"\"usage\":{\"prompt_tokens\":1,\"completion_tokens\":1}"}}]}""",
        "[DONE]"
    )]
    public async Task Output_without_believable_usage_is_charged_its_hold(string first, string last)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.EventsAsync(first, last);
        await attendee.Client.ChatAsync(Streamed).OkAsync();
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task An_error_before_any_output_costs_nothing()
    {
        await using var attendee = await Attendee.StartAsync(WithoutQueue);
        const string Error = """{"error":{"code":502,"message":"overloaded"}}""";
        attendee.Provider.Answer = call =>
            call.EventsAsync("""{"choices":[{"delta":{"role":"assistant","content":""}}]}""", Error);
        Assert.Contains("overloaded", await attendee.Client.ChatAsync(Streamed).TextAsync(), StringComparison.Ordinal);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);

        attendee.Provider.Answer = call => call.JsonAsync(Error);
        using var plain = await attendee.Client.ChatAsync();
        Assert.Equal((502, Error), ((int)plain.StatusCode, await plain.Content.ReadAsStringAsync()));
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Theory]
    [InlineData(400)]
    [InlineData(429)]
    [InlineData(500)]
    public async Task The_providers_errors_reach_the_caller_and_cost_nothing(int status)
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            WithoutQueue(workshop) with
            {
                BudgetNanos = Usd(0.1m),
            }
        );
        const string Error = """{"error":{"message":"No."}}""";
        attendee.Provider.Answer = call =>
        {
            call.Http.Response.Headers.RetryAfter = "7";
            return call.JsonAsync(Error, status);
        };

        for (var attempt = 0; attempt < 20; attempt++)
        {
            using var response = await attendee.Client.ChatAsync();
            Assert.Equal(
                (status, "7", Error),
                ((int)response.StatusCode, response.Header("Retry-After"), await response.Content.ReadAsStringAsync())
            );
        }

        Assert.Equivalent(new { SpentNanos = 0L, HeldNanos = 0L }, await attendee.Minter.ReadKeyAsync(attendee.Key));
    }

    [Theory]
    [InlineData(401, """{"error":{"message":"Incorrect API key provided: sk-upst***cdef"}}""", "upstream_account")]
    [InlineData(402, """{"error":{"message":"sk-upst has no credit"}}""", "upstream_account")]
    [InlineData(403, """{"error":{"message":"sk-upst: key limit exceeded"}}""", "upstream_account")]
    [InlineData(429, """{"error":{"code":"insufficient_quota"}}""", "upstream_account")]
    [InlineData(400, """{"error":{"message":"Your credit balance is too low"}}""", "upstream_account")]
    [InlineData(500, $$"""{"echo":"Bearer {{UpstreamKey}}"}""", "upstream_unavailable")]
    [InlineData(503, "<html>sk-upst</html>", "upstream_unavailable")]
    [InlineData(302, "{}", "upstream_unavailable")]
    public async Task What_only_the_organizer_can_mend_is_not_passed_on(int status, string body, string code)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(body, status);

        var error = await attendee.Client.ChatAsync().RefusedAsync(502, code);

        Assert.DoesNotContain("sk-upst", error.ToJsonString() + attendee.Minter.Log, StringComparison.Ordinal);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Fact]
    public async Task A_provider_that_cannot_be_reached_costs_nothing()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { BaseUrl = $"http://127.0.0.1:{Loopback.FreePort()}/v1" },
            }
        );
        (await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_unavailable")).Says(
            "could not reach the provider: the connection is refused. Nothing was charged."
        );
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Theory]
    [InlineData("silent", 504)]
    [InlineData("reset", 502)]
    [InlineData("half a reply", 504)]
    public async Task A_request_that_was_sent_and_got_no_answer_is_charged_its_hold(string provider, int status)
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Gateway = new() { UpstreamIdleTimeout = TimeSpan.FromSeconds(status == 504 ? 3 : 60) } }
        );
        attendee.Provider.Answer = async call =>
        {
            if (provider == "reset")
            {
                call.Http.Abort();
            }

            await (provider == "half a reply" ? call.JsonAsync("""{"choices":[""") : Task.CompletedTask);
            await Task.Delay(status == 504 ? Timeout.Infinite : 0, call.Http.RequestAborted);
        };

        await attendee.Client.ChatAsync().RefusedAsync(status, "upstream_unavailable");
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task A_stream_that_never_ends_is_ended()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Gateway = new() { RequestTimeout = TimeSpan.FromSeconds(3) } }
        );
        attendee.Provider.Answer = async call =>
        {
            while (!call.Http.RequestAborted.IsCancellationRequested)
            {
                await call.EventAsync(Chunk);
                await Task.Delay(10);
            }
        };

        using var response = await attendee.Client.StreamAsync(Streamed);

        Assert.Contains("took too long", await response.ReadBrokenAsync(), StringComparison.Ordinal);
        await attendee.ExpectEstimateAsync();
    }

    [Theory]
    [InlineData(
        """{"prompt_tokens":262960,"completion_tokens":1744,"prompt_tokens_details":{"cached_tokens":257955}}""",
        1.25,
        0.625,
        10,
        "0.184918125"
    )]
    [InlineData(
        """{"prompt_tokens":10120,"completion_tokens":1499,"total_tokens":14428,"prompt_tokens_details":{"cached_tokens":128},"completion_tokens_details":{"reasoning_tokens":2809}}""",
        1.25,
        0.20,
        2.50,
        "0.0232856"
    )]
    [InlineData(
        """{"prompt_tokens":500,"completion_tokens":500,"total_tokens":1000,"completion_tokens_details":{"reasoning_tokens":200}}""",
        1,
        1,
        10,
        "0.0055"
    )]
    [InlineData(
        """{"prompt_tokens":1000,"completion_tokens":0,"prompt_tokens_details":{"cached_tokens":100,"cache_write_tokens":800}}""",
        1,
        0.1,
        10,
        "0.00111"
    )]
    public async Task Cached_and_reasoning_tokens_are_charged_once_at_the_prices_of_the_model_asked_for(
        string usage,
        decimal input,
        decimal cacheRead,
        decimal output,
        string dollars
    )
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                Prices = TokenPrices.WithDefaults(Usd(input), Usd(output), Usd(cacheRead)),
                InputOverheadTokens = 300_000,
            }
        );
        attendee.Provider.Answer = call =>
            call.JsonAsync($$"""{"model":"m-2026-01-01","choices":[],"usage":{{usage}}}""");
        await attendee.Client.ChatAsync().OkAsync();
        await attendee.ExpectChargeAsync(
            Outcome.Exact,
            decimal.Parse(dollars, System.Globalization.CultureInfo.InvariantCulture)
        );
    }

    [Theory]
    [InlineData("\"cost\":0.00025", 250_000)]
    [InlineData("\"cost\":0,\"is_byok\":true,\"cost_details\":{\"upstream_inference_cost\":3.2e-4}", 320_000)]
    [InlineData("\"cost\":{\"request_cost\":0.005,\"total_cost\":0.00507}", 5_070_000)]
    public async Task The_providers_own_cost_is_kept_beside_ours_and_a_request_fee_is_added(string cost, long reported)
    {
        await using var attendee = await Attendee.StartAsync(M with { PerRequestNanos = Usd(0.005m) });
        attendee.Provider.Answer = call =>
            call.JsonAsync($$$"""{"usage":{"prompt_tokens":10,"completion_tokens":20,{{{cost}}} }}""");
        await attendee.Client.ChatAsync().OkAsync();
        Assert.Equivalent(
            new { CostNanos = Usd(0.00521m), ProviderCostNanos = reported },
            await attendee.LastRowAsync()
        );
    }

    [Fact]
    public async Task A_very_long_plain_reply_passes_whole_and_is_metered()
    {
        await using var attendee = await Attendee.StartAsync();
        var reply =
            $$$"""{"choices":[{"message":{"content":"{{{new string('x', 20 << 20)}}}"}}],"usage":{"prompt_tokens":100,"completion_tokens":500}}""";
        attendee.Provider.Answer = call => call.JsonAsync(reply);

        using var response = await attendee.Client.ChatAsync();

        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        Assert.Equal(reply, await response.Content.ReadAsStringAsync());
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0051m);
    }
}
