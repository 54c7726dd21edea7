using System.Net;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Holders;

public sealed class KeyPageTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_page_shows_balance_expiry_costs_and_the_reasons_for_refusals(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                EndsAt = TestClock.DefaultStart.AddHours(3),
                ExpiresBuffer = TimeSpan.FromMinutes(30),
            }
        );
        using var visitor = minter.Visit();
        var key = (await minter.ClaimAsync(visitor, "a@example.org")).Key;
        await minter.CallAsync(key);
        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", "\"<b>other\"", StringComparison.Ordinal));

        foreach (var path in new[] { Room.KeyPage, $"{Room.KeyPage}/live" })
        {
            var page = await visitor.OpenAsync(path);
            Assert.Equal("$1.99979 left of $2.00", page.Of("#balance .figure"));
            Assert.Contains("Wed 14 Apr 2027, 13:30 UTC", page.Of("#balance"));
            Assert.Equal(["10 in 20 out", "$0.00021"], page.All("#requests td.number"));
            Assert.Contains("model_not_allowed", page.Of("#refusals"));
            Assert.Empty(page.All("#refusals b"));
            Assert.Equal(path == Room.KeyPage, page.Html.Contains(key!, StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData(1_500_000, HttpStatusCode.PaymentRequired)]
    [InlineData(1_600_000, HttpStatusCode.OK)]
    public async Task A_key_shows_as_used_up_when_the_gateway_refuses_even_a_greeting(
        long budgetNanos,
        HttpStatusCode status
    )
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = budgetNanos,
            }
        );
        using var visitor = minter.Visit();
        var page = await minter.ClaimAsync(visitor, "a@example.org");
        using var client = minter.Client(page.Key);

        Assert.Equal(status, (await client.ChatAsync()).StatusCode);
        Assert.Equal(status != HttpStatusCode.OK, page.Text.Contains("Used up", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_cookie_from_another_installation_is_replaced_without_an_error_in_the_log()
    {
        await using TestMinter demo = await TestMinter.StartAsync(),
            real = await TestMinter.StartAsync();
        using var visitor = demo.Visit();
        await visitor.OpenAsync("/w/lab");
        visitor.Url = real.Url;

        Assert.NotNull((await real.ClaimAsync(visitor, "a@example.org")).Key);
        Assert.DoesNotContain(real.Log.Lines, line => line.StartsWith("Error", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_page_says_why_a_key_will_not_work()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        var (open, first) = (minter.Workshop, await minter.ClaimAsync(visitor, "a@example.org"));
        Assert.Equal("", first.Of("#obstacle"));
        var obstacles = new[]
        {
            (open with { IsActive = false }, "workshop_paused", "paused the workshop"),
            (open with { EndsAt = TestClock.DefaultStart }, "key_expired", "has expired"),
            (open with { BudgetNanos = 1_000_000 }, "key_budget_exhausted", "Ask the organizer for a top-up"),
            (open with { CapNanos = 1_000_000 }, "workshop_budget_exhausted", "whole workshop's budget is spent"),
        };

        foreach (var (workshop, refusal, says) in obstacles)
        {
            minter.Workshop = workshop;
            Assert.Equal(refusal, await minter.CallAsync(first.Key));
            Assert.Contains(says, (await visitor.OpenAsync(Room.KeyPage)).Of("#obstacle"));
        }
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Replacing_a_key_keeps_the_balance_and_happens_once_for_a_form_sent_twice(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var visitor = minter.Visit();
        var before = await minter.ClaimAsync(visitor, "a@example.org");
        await minter.CallAsync(before.Key);

        var after = await visitor.PressAsync(before, "Replace my key");

        Assert.Equal(after.Key, (await visitor.PressAsync(before, "Replace my key")).Key);
        Assert.Equal("$0.00021", after.Of("#key-spent"));
        Assert.Equal("key_revoked", await minter.CallAsync(before.Key));
        Assert.Equal("ok", await minter.CallAsync(after.Key));
    }

    [Fact]
    public async Task A_code_brings_the_key_to_another_device_once_and_only_for_ten_minutes()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor phone = minter.Visit(),
            laptop = minter.Visit(),
            third = minter.Visit();
        var page = await minter.ClaimAsync(phone, "a@example.org");
        var code = (await phone.PressAsync(page, "Use on another device")).Of("#link-code")!;

        Assert.Equal(
            page.Key,
            (await laptop.PressAsync("/link", "Show my key", ("code", code.ToLowerInvariant()))).Key
        );
        Assert.Equal(page.Key, (await phone.OpenAsync(Room.KeyPage)).Key);
        Assert.Equal(HttpStatusCode.Forbidden, (await third.PressAsync("/link", "Show my key", ("code", code))).Status);

        var link = (await phone.PressAsync(page, "Use on another device")).Of("#link")!;
        minter.Clock.Advance(TimeSpan.FromMinutes(10));
        Assert.Equal(HttpStatusCode.Forbidden, (await third.PressAsync(link, "Show my key")).Status);

        Assert.Null((await laptop.PressAsync(Room.KeyPage, "Forget this browser")).Key);
        Assert.Equal(page.Key, (await phone.OpenAsync(Room.KeyPage)).Key);
    }

    [Fact]
    public async Task A_recovery_link_works_once_and_takes_the_key_from_whoever_typed_the_email()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor other = minter.Visit(),
            owner = minter.Visit(),
            preview = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var taken = await minter.ClaimAsync(other, "a@example.org");
        var link = (await organizer.PressAsync(await minter.PageOfAsync("a@example.org"), "Make a recovery link")).Of(
            "#link"
        )!;

        Assert.Null((await other.PressAsync(taken, "Use on another device")).Of("#link"));
        var previewed = await preview.OpenAsync(link);
        Assert.DoesNotContain("mnt_", previewed.Html);
        Assert.Equal(taken.Key, (await owner.PressAsync(link, "Show my key")).Key);
        Assert.Null((await preview.PressAsync(previewed, "Show my key")).Key);
        Assert.Null((await other.OpenAsync(Room.KeyPage)).Key);
    }
}
