using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>Providers that bill other than the file says. The fakes follow each service's documents.</summary>
public sealed class BillingTests
{
    private const string Drawing =
        """{"choices":[{"message":{"content":"","images":[{"image_url":{"url":"data:image/png;base64,AA"}}]}}],"usage":{"prompt_tokens":10,"completion_tokens":1300,"completion_tokens_details":{"image_tokens":1290}}}""";

    private static readonly string Short = Expect.Chat("\"max_tokens\":20");

    [Theory]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, true)]
    [InlineData(Store.Embedded, false)]
    public async Task Only_the_price_ceiling_keeps_a_hundred_calls_at_once_off_a_dearer_endpoint(
        Store store,
        bool sendsMaxPrice
    )
    {
        await using var attendee = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    CapNanos = Usd(0.05m),
                    RateLimit = new(),
                    Upstream = workshop.Upstream with
                    {
                        Preset = ProviderPreset.OpenRouter,
                        SendsMaxPrice = sendsMaxPrice,
                    },
                },
            store
        );
        var (bill, firstWave) = (0L, new TaskCompletionSource());
        attendee.Provider.OutputTokens = 200;
        attendee.Provider.Answer = async call =>
        {
            var ceiling = call.Body["provider"]?["max_price"];
            var times =
                ceiling is null || ((decimal)ceiling["prompt"]! >= 5 && (decimal)ceiling["completion"]! >= 50) ? 5 : 1;
            _ = attendee.Provider.Calls.Count >= 10 && firstWave.TrySetResult();
            await firstWave.Task;
            Interlocked.Add(ref bill, await AnswerAsync(call, times));
        };

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 100).Select(_ => attendee.Client.ChatAsync(Expect.Chat("\"max_tokens\":200")))
        );

        Assert.All(answers, answer => Assert.True((int)answer.StatusCode is 200 or 402));
        Assert.Equal((await attendee.Minter.SettledAsync()).SpentNanos, bill);
        Assert.InRange(bill, sendsMaxPrice ? Usd(0.045m) : Usd(0.05m) + 1, sendsMaxPrice ? Usd(0.05m) : long.MaxValue);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Twenty_times_the_price_is_charged_and_then_held_on_every_node_and_after_a_restart(Store store)
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { CapNanos = Usd(0.5m) }, store);
        await using var second = store == Store.Shared ? await attendee.Minter.StartSecondNodeAsync() : null;
        attendee.Provider.Answer = call => AnswerAsync(call, times: 20);
        (await attendee.Client.ChatAsync(Short).OkAsync()).Dispose();
        await attendee.ExpectChargeAsync(Outcome.Overrun, 0.0042m);
        Assert.Contains(
            "Write `price_in_per_mtok: 20` and `price_out_per_mtok: 200`.",
            attendee.Minter.Log.ToString(),
            StringComparison.Ordinal
        );

        await attendee.Minter.RestartAsync();
        attendee.Provider.OutputTokens = 700;
        var status = 200;
        for (var turn = 0; status == 200; turn++)
        {
            using var client = (turn % 2 == 0 ? second ?? attendee.Minter : attendee.Minter).Client(
                attendee.Key.Secret
            );
            status = (int)(await client.ChatAsync()).StatusCode;
        }

        var bill = attendee.Provider.BillNanos * 20;
        Assert.Equal((402, bill), (status, (await attendee.Minter.SettledAsync()).SpentNanos));
        Assert.InRange(bill, Usd(0.45m), Usd(0.5m));
        Assert.All((await attendee.Minter.UsageRowsAsync()).Skip(1), row =>
            Assert.Equal(Outcome.Repriced, row.Outcome)
        );
    }

    [Fact]
    public async Task A_mended_price_replaces_the_one_that_was_seen()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => AnswerAsync(call, times: 20);
        await attendee.Client.ChatAsync(Short).OkAsync();
        var usualHold = (await attendee.LastRowAsync()).HeldNanos;
        await attendee.Client.ChatAsync(Short).OkAsync();
        Assert.Equal(usualHold * 20, (await attendee.LastRowAsync()).HeldNanos);

        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [Model("m", 2, 20)] };
        attendee.Provider.Answer = call => AnswerAsync(call, times: 1);
        await attendee.Client.ChatAsync(Short).OkAsync();

        Assert.Equal(usualHold * 2, (await attendee.LastRowAsync()).HeldNanos);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00042m);
    }

    [Fact]
    public async Task No_endpoint_at_the_files_prices_is_said_in_words()
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                """{"error":{"message":"No endpoints found that satisfy the max price for this request","code":404}}""",
                404
            );

        (await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_price")).Says(
            "no endpoint for this request to `m` at the workshop's prices"
        );
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Theory]
    [InlineData(200, null, 0.25811)]
    [InlineData(null, 0.04, 0.05301)]
    public async Task A_chat_model_that_draws_is_bounded_and_charged_for_it(
        int? perMtok,
        double? perImage,
        decimal dollars
    )
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                ImageOutputPrice = perMtok * Usd(1),
                PerImageNanos = (long?)(perImage * Usd(1)),
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync(Drawing);

        await attendee
            .Client.ChatAsync(Expect.Chat("""  "modalities":["image","text"],"max_tokens":1300 """))
            .OkAsync();

        Assert.Equal(2, Assert.Single(attendee.Provider.Calls).Body["modalities"]!.AsArray().Count);
        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
    }

    [Theory]
    [InlineData(
        "chat/completions",
        """{"model":"m","messages":[],"prompt_cache_options":{"ttl":"12h"}}""",
        "prompt_cache_options.ttl"
    )]
    [InlineData(
        "responses",
        """{"model":"m","input":[{"role":"user","content":[{"type":"input_text","text":"a","prompt_cache_breakpoint":{"ttl":"12h"}}]}]}""",
        "prompt_cache_breakpoint.ttl"
    )]
    [InlineData("images/generations", """{"model":"m","prompt":"a","output_format":"svg"}""", "output_format")]
    [InlineData("images/generations", """{"model":"m","prompt":"a","output_format":"gif"}""", "output_format")]
    [InlineData(
        "chat/completions",
        """{"model":"m","messages":[],"modalities":["image"]}""",
        "price_image_out_per_mtok"
    )]
    public async Task What_costs_more_than_the_file_can_say_is_refused(string path, string json, string named)
    {
        await using var attendee = await Attendee.StartAsync();
        (await attendee.Client.PostJsonAsync($"/v1/{path}", json).RefusedAsync(400, "unsupported_parameter")).Says(
            named
        );
        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task Azure_is_charged_for_what_its_filter_refuses_and_what_times_out()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"error":{"code":"content_filter","message":"The response was filtered."}}""", 400);
        Assert.Equal(400, (int)(await attendee.Client.ChatAsync(Short)).StatusCode);
        var row = await attendee.LastRowAsync();
        Assert.Equal((Outcome.Unanswered, row.HeldNanos - Usd(0.0002m)), (row.Outcome, row.CostNanos));

        attendee.Provider.Answer = call =>
        {
            call.Http.Response.Headers["apim-request-id"] = "1";
            return call.JsonAsync("""{"error":{"message":"Timeout"}}""", 408);
        };
        Assert.Equal(408, (int)(await attendee.Client.ChatAsync(Short)).StatusCode);
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task ImageRouter_reports_its_cost_at_the_top_and_empty_credit_under_200()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.ImageRouter,
            M with
            {
                Prices = null,
                PerImageNanos = Usd(0.04m),
            }
        );
        Task<HttpResponseMessage> DrawAsync() =>
            attendee.Client.PostJsonAsync("/v1/images/generations", """{"model":"m","prompt":"a"}""");
        attendee.Provider.Answer = call => call.JsonAsync("""{"created":1,"data":[{"url":"u"}],"cost":0.07}""");
        await DrawAsync().OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Overrun, 0.07m);

        attendee.Provider.Answer = call =>
            call.JsonAsync(
                """{"error":{"message":"Insufficient credits (balance: 0)","type":"insufficient_credits"}}"""
            );
        (await DrawAsync().RefusedAsync(502, "upstream_account")).Says("out of credit");
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Fact]
    public async Task Venice_is_told_to_leave_its_prompt_out_of_responses_too()
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.Venice);
        await attendee.Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi"}""");
        Assert.False(
            (bool)Assert.Single(attendee.Provider.Calls).Body["venice_parameters"]!["include_venice_system_prompt"]!
        );
    }

    [Fact]
    public async Task OpenRouter_does_not_bill_an_answer_that_finishes_in_error()
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                """{"choices":[{"delta":{"content":"Half"}}]}""",
                """{"error":{"code":"server_error","message":"Provider disconnected"},"choices":[{"delta":{"content":""},"finish_reason":"error"}]}"""
            );
        Assert.Contains(
            "Provider disconnected",
            await attendee.Client.ChatAsync(Expect.Chat("\"stream\":true")).TextAsync(),
            StringComparison.Ordinal
        );
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Theory]
    [InlineData(
        """{"choices":[{"delta":{},"finish_reason":"stop","usage":{"prompt_tokens":10,"completion_tokens":20}}]}"""
    )]
    [InlineData("""{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":20,"cost":0.000001}}""")]
    public async Task Usage_inside_a_choice_counts_and_a_low_report_lowers_nothing(string last)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync("""{"choices":[{"delta":{"content":"Hi"}}]}""", last, "[DONE]");
        await attendee.Client.ChatAsync(Expect.Chat("\"stream\":true")).TextAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    private static async Task<long> AnswerAsync(FakeCall call, int times)
    {
        var usage = call.Bill();
        usage["cost"] = call.BilledNanos * times / 1e9m;
        await call.JsonAsync($$$"""{"choices":[{"message":{"content":"Hi"}}],"usage":{{{usage.ToJsonString()}}}}""");
        return call.BilledNanos * times;
    }
}
