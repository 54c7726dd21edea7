using System.Net;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Refusals;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Gateway.Lessons.Samples;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Lessons;

/// <summary>With <c>allow_estimates</c>, a key holds what a call is likely to cost, and the cap still holds its bound.</summary>
public sealed class EstimateTests
{
    private static readonly ModelOffer Large = Model("m", 3, 15) with { ContextTokens = 1_000_000 };

    [Fact]
    public async Task A_page_is_refused_for_its_true_cause_and_with_the_setting_is_charged_by_its_tokens()
    {
        await using var attendee = await Attendee.StartAsync(Large);
        attendee.Provider.InputTokens = 2000;

        var error = await attendee.Client.ChatAsync(ChatWith(PdfPart())).RefusedAsync(402, "key_budget_exhausted");

        error.Says("could cost up to $3.75");
        error.Says("PDF or other file");
        error.Says("Ask the organizer to set `allow_estimates`");
        Assert.InRange((await LatestRefusalAsync(attendee)).EstimateNanos!.Value, Usd(0.02m), Usd(0.03m));

        attendee.Minter.Workshop = attendee.Minter.Workshop with { AllowsEstimates = true };
        await attendee.Client.ChatAsync(ChatWith(PdfPart())).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0063m);
        Assert.Equal(
            (8192, Usd(3.75m) + (8192 * 15_000)),
            (Assert.Single(attendee.Provider.Calls).Limit, (await attendee.LastRowAsync()).HeldNanos)
        );
    }

    [Theory]
    [InlineData(false, 100, 150, "key_budget_exhausted", "You can send only the text")]
    [InlineData(true, 100, 150, "key_budget_exhausted", "is estimated at $2.8")]
    [InlineData(true, 100, 150, "key_budget_exhausted", "You can send fewer pages; or send only")]
    [InlineData(false, 3, 1, "key_budget_exhausted", "You can send only the text")]
    [InlineData(true, 3, 1, "workshop_budget_exhausted", "filled the model's context of 1,000,000 tokens")]
    public async Task The_setting_is_not_named_where_it_would_not_help(
        bool isOn,
        int cap,
        int pages,
        string code,
        string words
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                AllowsEstimates = isOn,
                CapNanos = Usd(cap),
                Models = [Large],
            }
        );

        var error = await attendee.Client.ChatAsync(ChatWith(PdfPart(pages))).RefusedAsync(402, code);

        error.Says(words);
        Assert.DoesNotContain("allow_estimates", (string?)error["message"], StringComparison.Ordinal);
        Assert.Null((await LatestRefusalAsync(attendee)).EstimateNanos);
    }

    [Theory]
    [InlineData("""{"type":"image_url","image_url":{"url":"https://example.org/a.png"}}""", true)]
    [InlineData("""{"type":"document_url","document_url":"https://example.org/a.pdf","document_name":"a"}""", true)]
    [InlineData("""{"type":"image_url","image_url":{"url":"data:image/heic;base64,AAAAAAAAAAAAAAAAAAAA"}}""", false)]
    public async Task A_link_is_estimated_and_an_inline_image_stays_strict(string part, bool isServed)
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                AllowsEstimates = true,
                BudgetNanos = Usd(0.5m),
                Models = [Large],
            }
        );

        using var response = await attendee.Client.ChatAsync(
            ChatWith(Enumerable.Repeat(part, part.Contains(".pdf", StringComparison.Ordinal) ? 1 : 4))
        );

        Assert.Equal(isServed ? HttpStatusCode.OK : HttpStatusCode.PaymentRequired, response.StatusCode);
        Assert.Equal(
            isServed ? part : null,
            attendee.Provider.Calls.SingleOrDefault()?.Body["messages"]![0]!["content"]![0]!.ToJsonString()
        );
    }

    [Fact]
    public async Task A_second_page_waits_for_the_first_while_other_calls_go_on()
    {
        var time = new TurnedStopwatch { IsStanding = true };
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop =>
                    workshop with
                    {
                        AllowsEstimates = true,
                        ProviderLimit = new() { Wait = TimeSpan.FromMinutes(10) },
                        Models = [Large],
                    },
            }
        );
        TaskCompletionSource read = new();
        attendee.Provider.Answer = call =>
            call.CompleteChatAsync(() => call.Bytes.Length > 200 ? read.Task : Task.CompletedTask);

        var pages = attendee.Call(2, ChatWith(PdfPart()));
        var waiting = attendee.WaitingAsync(1, WaitReason.KeyMoney);
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(50));
            return waiting.IsCompletedSuccessfully;
        });

        // Newer calls would by now hold back for one that waits for money, and with time standing they would do so for good.
        time.Advance(TimeSpan.FromSeconds(6));
        await attendee.Client.ChatAsync().OkAsync();

        await Eventually.TrueAsync(() => attendee.Provider.Calls.Count == 2);
        read.SetResult();
        await pages.AllOkAsync();
    }

    [Fact]
    public async Task Each_answer_to_a_file_is_held_for_all_of_the_file()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 100_000 });
        await attendee.Client.ChatAsync($$"""{"n":3,"max_tokens":100,{{ChatWith(PdfPart())[1..]}}""").OkAsync();
        Assert.Equal(3 * ((100_000 * 1250) + (100 * 10_000)), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Thirty_small_keys_whose_pages_bill_the_whole_context_stay_under_the_cap(Store store)
    {
        await using var first = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    AllowsEstimates = true,
                    BudgetNanos = Usd(0.05m),
                    CapNanos = Usd(1),
                    Models = [M with { ContextTokens = 200_000 }],
                },
            store
        );
        first.Provider.InputTokens = 200_000;
        var room = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => first.ClassmateAsync()));

        var replies = await Task.WhenAll(room.Select(attendee => attendee.Client.ChatAsync(ChatWith(PdfPart()))));

        Assert.Equal(4, replies.Count(reply => reply.IsSuccessStatusCode));
        Assert.Equal(26, replies.Count(reply => reply.StatusCode == HttpStatusCode.PaymentRequired));
        Assert.InRange(first.Provider.BillNanos, Usd(0.8m), Usd(1));
    }

    /// <summary>The provider bills each call nothing much or all that it can, by rules of its own and at the file's prices.</summary>
    [Theory]
    [InlineData(Store.Embedded, 1)]
    [InlineData(Store.Embedded, 2)]
    [InlineData(Store.Shared, 3)]
    [InlineData(Store.Shared, 4)]
    public async Task Any_mix_of_estimated_calls_stays_under_the_cap_and_passes_a_budget_by_one_call_at_most(
        Store store,
        int seed
    )
    {
        const long Context = 100_000;
        const long Limit = 500;
        const long Fee = 10_000_000;
        const long DearestCall = (2 * Context * 1000) + (3 * Limit * 10_000) + Fee;
        var model = M with
        {
            Prices = new(Usd(1), Usd(10), Usd(1), Usd(1), Usd(1)),
            ContextTokens = Context,
            PerSearchNanos = Fee,
            MaxSearches = 1,
        };
        await using var first = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    AllowsEstimates = true,
                    BudgetNanos = Usd(0.08m),
                    GroupBudgetNanos = Usd(0.15m),
                    CapNanos = Usd(seed % 2 == 0 ? 0.7m : 5),
                    RateLimit = new(),
                    Models = [model],
                },
            store
        );
        var bills = new long[12];
        first.Provider.Answer = async call =>
        {
            var asked = call.User!.Split(' ').Select(long.Parse).ToArray();
            var searches = (long?)call.Body["max_tool_calls"] ?? 0;
            var output = call.Limit!.Value * (1 + (2 * searches));
            Interlocked.Add(ref bills[asked[0]], (asked[1] * 1000) + (output * 10_000) + (searches * Fee));
            await Task.Delay((int)asked[2]);
            await call.JsonAsync(
                asked[2] == 0
                    ? """{"choices":[{"message":{"content":"No usage."}}]}"""
                    : $$$"""{"choices":[{"message":{"content":"Done."}}],"usage":{"prompt_tokens":{{{asked[1]}}},"completion_tokens":{{{output}}},"server_tool_use":{"web_search_requests":{{{searches}}} } }}"""
            );
        };
        var room = await Task.WhenAll(bills.Select(_ => first.ClassmateAsync()));
        foreach (var member in room[..4])
        {
            await first.Minter.JoinAsync(member.Key, "team");
        }

        var random = new Random(seed);
        const string Text = """{"type":"text","text":"hi"}""";
        (string Part, long Most)[] kinds =
        [
            (PdfPart(), Context),
            (ImagePart("https://example.org/a.png"), 50_000),
            (Text, 1000),
            (Text, 2 * Context),
        ];
        var replies = await Task.WhenAll(
            Enumerable
                .Range(0, 150)
                .Select(_ =>
                {
                    var key = random.Next(room.Length);
                    var (part, most) = kinds[random.Next(kinds.Length)];
                    var tools = most > Context ? """ "tools":[{"type":"openrouter:web_search"}], """ : "";
                    var user = $"{key} {(random.Next(3) == 0 ? 300 : most)} {random.Next(20)}";
                    return room[key]
                        .Client.ChatAsync(
                            $$"""{"user":"{{user}}","max_tokens":{{Limit}},{{tools}}{{ChatWith(part)[1..]}}"""
                        );
                })
        );

        var pool = await first.Minter.SettledAsync();
        Assert.InRange(bills.Sum(), Usd(0.3m), pool.SpentNanos);
        Assert.InRange(pool.SpentNanos, 0, pool.CapNanos);
        Assert.InRange(bills.Max(), Usd(0.08m) + 1, Usd(0.08m) + DearestCall);
        Assert.InRange(bills[..4].Sum(), 0, Usd(0.15m) + DearestCall);
        Assert.Contains(replies, reply => reply.StatusCode == HttpStatusCode.PaymentRequired);
        Assert.DoesNotContain(await first.Minter.UsageRowsAsync(), row => row.Outcome == Outcome.Overrun);
    }

    private static async Task<RefusalRow> LatestRefusalAsync(Attendee attendee)
    {
        var log = attendee.Minter.Get<RefusalLog>();
        await Eventually.TrueAsync(async () => (await log.RecentAsync(attendee.Key.Key.Id)).Count > 0);
        return (await log.RecentAsync(attendee.Key.Key.Id))[0];
    }
}
