using System.Net;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Usage;
using Minter.Providers;
using static Minter.Tests.Gateway.Expect;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>The judge is the fake provider's own bill.</summary>
public sealed class CapTests
{
    [Theory]
    [InlineData(Store.Embedded, 500, 20, 0.10, 1.5)]
    [InlineData(Store.Shared, 500, 20, 0.10, 1.5)]
    [InlineData(Store.Embedded, 500, 20, 0.10, 100)]
    [InlineData(Store.Shared, 500, 20, 0.10, 100)]
    [InlineData(Store.Shared, 50, 1, 0.10, 100)]
    [InlineData(Store.Shared, 50, 50, 2, 0.10)]
    public async Task Simultaneous_requests_never_pass_a_cap_and_the_ledger_equals_the_bill(
        Store store,
        int requests,
        int keyCount,
        decimal budget,
        decimal cap
    )
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = Usd(budget),
                CapNanos = Usd(cap),
            }
        );
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        minter.Provider.OutputTokens = 1000;
        minter.Provider.Answer = call => call.CompleteChatAsync(() => Task.Delay(20));
        var keys = await Task.WhenAll(Enumerable.Range(0, keyCount).Select(_ => minter.IssueKeyAsync()));

        var statuses = await Task.WhenAll(
            Enumerable
                .Range(0, requests)
                .Select(async index =>
                {
                    var key = keys[index % keyCount];
                    using var client = (index % 3 == 0 ? second ?? minter : minter).Client(key.Secret);
                    using var response = await client.ChatAsync(
                        Chat(
                            $"\"max_tokens\":1500,\"stream\":{(index % 7 < 3 ? "true" : "false")},\"user\":\"{key.Key.Id}\""
                        )
                    );
                    return response.StatusCode;
                })
        );

        var workshop = await minter.SettledAsync();
        Assert.Contains(HttpStatusCode.PaymentRequired, statuses);
        Assert.Equal(minter.Provider.Calls.Count, statuses.Count(status => status == HttpStatusCode.OK));
        Assert.InRange(minter.Provider.BillNanos, Math.Min(Usd(cap), keyCount * Usd(budget)) * 9 / 10, Usd(cap));
        Assert.Equal(minter.Provider.BillNanos, workshop.SpentNanos);
        Assert.Equal(minter.Provider.BillNanos, (await minter.UsageRowsAsync()).Sum(row => row.CostNanos));
        var bills = minter.Provider.Calls.ToLookup(call => call.User, call => call.BilledNanos);
        foreach (var key in keys)
        {
            var status = await minter.ReadKeyAsync(key);
            Assert.InRange(bills[key.Key.Id].Sum(), 0, Usd(budget));
            Assert.Equal((bills[key.Key.Id].Sum(), 0), (status.SpentNanos, status.HeldNanos));
        }
    }

    [Theory]
    [InlineData("\"max_tokens\":32000")]
    [InlineData("\"max_completion_tokens\":1e30")]
    [InlineData("\"max_tokens\":99999999999999999999999")]
    [InlineData("\"max_tokens\":null")]
    public async Task An_unaffordable_output_limit_is_lowered_and_reported(string limit)
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(0.02m) });
        attendee.Provider.OutputTokens = 100_000;

        using var response = await attendee.Client.ChatAsync(Chat(limit)).OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.InRange(call.Limit!.Value, 1800, 1999);
        Assert.Equal($"{call.Limit}", response.Header("x-minter-output-limit"));
        Assert.Equal(
            FormattableString.Invariant($"{Nanos.ToDollars(Usd(0.02m) - call.BilledNanos)}"),
            response.Header("x-minter-remaining-usd")
        );
    }

    [Theory]
    [InlineData("max_tokens", "\"max_completion_tokens\":300,\"max_tokens\":500", 300)]
    [InlineData("max_completion_tokens", "\"max_tokens\":500.0", 500)]
    [InlineData("max_tokens", "\"max_tokens\":5000", 1000)]
    [InlineData("max_tokens", "\"n\":1", 700)]
    public async Task Exactly_one_limit_goes_upstream_in_the_field_that_the_provider_honours(
        string field,
        string members,
        long expected
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { OutputLimitField = field },
                Models = [M with { DefaultOutputTokens = 700, MaxOutputTokens = 1000 }],
            }
        );

        await attendee.Client.ChatAsync(Chat(members)).OkAsync();

        var limit = Assert.Single(Assert.Single(attendee.Provider.Calls).Body, member =>
            member.Key.StartsWith("max_", StringComparison.Ordinal)
        );
        Assert.Equal((field, expected), (limit.Key, (long)limit.Value!));
    }

    [Fact]
    public async Task Every_choice_counts_against_the_budget()
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(0.05m) });
        attendee.Provider.OutputTokens = 100_000;
        await attendee.Client.ChatAsync(Chat("\"n\":10")).OkAsync();
        Assert.InRange(attendee.Provider.BillNanos, Usd(0.047m), Usd(0.05m));
    }

    [Fact]
    public async Task A_prompt_is_reserved_even_without_an_output_limit()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.01m),
                BudgetReset = ResetPeriod.Daily,
            }
        );

        var error = await attendee
            .Client.ChatAsync(ChatOf($"\"{new string('x', 200_000)}\""))
            .RefusedAsync(402, "key_budget_exhausted");

        error.Says(
            "This request could cost up to $0.252 and your key has $0.01 left. You can start a new conversation"
        );
        error.Says("refills at 2027-04-15T00:00:00Z");
        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task A_long_prompt_is_held_at_the_long_context_price()
    {
        var flat = M with
        {
            Prices = TokenPrices.WithDefaults(Usd(1), Usd(10), cacheWrite: Usd(1)),
            ContextTokens = 2000,
        };
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.003m),
                Models = [flat with { LongContext = new(1000, TokenPrices.WithDefaults(Usd(2), Usd(10))) }],
            }
        );
        var request = ChatOf($"\"{new string('x', 8000)}\"");

        await attendee.Client.ChatAsync(request).RefusedAsync(402, "key_budget_exhausted");
        Assert.Empty(attendee.Provider.Calls);

        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [flat] };
        await attendee.Client.ChatAsync(request).OkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_request_behind_other_holds_waits_and_then_gets_a_retryable_refusal(Store store)
    {
        await using var attendee = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    BudgetNanos = Usd(0.1m),
                    ProviderLimit = new() { Wait = TimeSpan.FromMilliseconds(200) },
                },
            store
        );
        var release = new TaskCompletionSource();
        attendee.Provider.Answer = call => call.CompleteChatAsync(() => release.Task);
        var first = attendee.Client.ChatAsync();
        await Eventually.TrueAsync(() => !attendee.Provider.Calls.IsEmpty);

        var second = attendee.Client.ChatAsync();
        Assert.Equal("1", (await second).Header("Retry-After"));
        await second.RefusedAsync(429, "budget_busy");

        release.SetResult();
        await first.OkAsync();
        Assert.Equal("8192", (await attendee.Client.ChatAsync().OkAsync()).Header("x-minter-output-limit"));
    }

    [Fact]
    public async Task A_provider_that_ignores_the_limit_is_charged_in_full_and_flagged()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":5000}}""");
        await attendee.Client.ChatAsync(Chat("\"max_tokens\":16")).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Overrun, 0.05001m);
    }

    [Fact]
    public async Task A_key_revoked_on_one_node_is_refused_on_another_at_once_and_is_never_echoed()
    {
        await using var attendee = await Attendee.StartAsync(store: Store.Shared);
        await using var other = await attendee.Minter.StartSecondNodeAsync();
        using var client = other.Client(attendee.Key.Secret);
        await attendee.Client.ChatAsync().OkAsync();
        await client.ChatAsync().OkAsync();

        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.RevokedAt = TestClock.DefaultStart);

        var error = await client.ChatAsync().RefusedAsync(401, "key_revoked");
        Assert.All([error.ToJsonString(), other.Log.ToString(), attendee.Minter.Log.ToString()], text =>
            Assert.DoesNotContain(attendee.Key.Secret[9..], text, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_rate_limit_says_when_to_retry_and_a_daily_one_tells_SDKs_not_to_sleep()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                RateLimit = new RateLimit(Rpm: 1, Tpm: 1000, Rpd: 2),
            }
        );
        attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(45));
        using var first = await attendee.Client.ChatAsync().OkAsync();
        Assert.Equal(
            ("1", "0", "15s", "1000"),
            (
                first.Header("x-ratelimit-limit-requests"),
                first.Header("x-ratelimit-remaining-requests"),
                first.Header("x-ratelimit-reset-requests"),
                first.Header("x-ratelimit-limit-tokens")
            )
        );

        using var tooSoon = await attendee.Client.ChatAsync();
        Assert.Equal(
            (HttpStatusCode.TooManyRequests, "15", null),
            (tooSoon.StatusCode, tooSoon.Header("Retry-After"), tooSoon.Header("x-should-retry"))
        );

        attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(15));
        await attendee.Client.ChatAsync().OkAsync();
        using var tooMany = await attendee.Client.ChatAsync();
        Assert.Equal(("50340", "false"), (tooMany.Header("Retry-After"), tooMany.Header("x-should-retry")));
    }
}
