using Minter.Ledger.Keys;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Term;

public sealed class TopUpTests
{
    private static readonly DateTimeOffset NextMonday = Course.At("2027-04-19T07:00Z");

    [Theory]
    [InlineData(Store.Embedded, "no", "until the next refill", "none 2")]
    [InlineData(Store.Shared, "no", "until the next refill", "none 2")]
    [InlineData(Store.Embedded, "yes", "now and after every refill", "none 3")]
    public async Task The_pages_top_up_ends_with_the_week_unless_every_period_is_chosen(
        Store store,
        string isForEvery,
        string said,
        string later
    )
    {
        await using var minter = await Course.StartAsync(store);
        using var teacher = await minter.OrganizerAsync();
        await minter.EnrolAsync("ann");

        var page = await teacher.PressAsync(
            await minter.PageOfAsync("ann@example.org"),
            "Top up",
            ("amount", "1"),
            ("every_period", isForEvery)
        );

        Assert.Equal($"Added $1.00 for ann, {said}.", page.Feedback);
        Assert.Equal("none 3", await minter.TermsAsync("ann"));
        minter.Clock.Set(NextMonday);
        Assert.Equal(later, await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task A_top_up_of_all_that_has_ended_is_not_taken_back_again_from_the_next()
    {
        await using var minter = await Course.StartAsync();
        minter.Clock.Set(NextMonday.AddMinutes(-1));
        using var teacher = await minter.OrganizerAsync();
        await minter.EnrolAsync("ann");
        var done = await teacher.PressAsync(
            await teacher.PressAsync(Room.Controls, "Top up all", ("amount", "1")),
            "Yes, top up"
        );
        Assert.Equal("Added $1.00 each to 1 key, until the next refill.", done.Feedback);

        minter.Clock.Set(NextMonday);
        await minter.SendAsync($"POST {await minter.KeyPathAsync("ann")}/top-ups", """{"amount_usd":4}""");

        Assert.StartsWith(
            "Nothing was changed.",
            (await teacher.PressAsync(done, "Undo")).Feedback,
            StringComparison.Ordinal
        );
        Assert.Empty((await teacher.OpenAsync(Room.Controls)).All("#top-up form[action$=undo]"));
        Assert.Equal("none 6", await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task An_ended_top_up_leaves_the_key_following_the_workshops_budget()
    {
        await using var minter = await Course.StartAsync();
        await minter.EnrolAsync("ann");
        var key = await minter.SendAsync($"POST {await minter.KeyPathAsync("ann")}/top-ups", """{"amount_usd":0.5}""");
        Assert.Equal((2.5m, 0.5m), ((decimal)key["limit_usd"]!, (decimal)key["top_up_usd"]!));

        minter.Clock.Set(NextMonday);

        await Eventually.TrueAsync(async () =>
            await minter.RowsAsync<KeyRow>()
                is [{ FollowsBudget: true, LimitNanos: null, TopUpNanos: 0, ToppedUpAt: null }]
        );
    }

    [Fact]
    public async Task The_keys_form_shows_the_weekly_limit_and_the_holder_sees_when_the_top_up_ends()
    {
        await using var minter = await Course.StartAsync();
        using Visitor teacher = await minter.OrganizerAsync(),
            student = minter.Visit();
        await minter.UploadAsync("", "ann,,5");
        await minter.ClaimAsync(student, "ann@example.org");
        await minter.SendAsync($"POST {await minter.KeyPathAsync("ann")}/top-ups", """{"amount_usd":1}""");

        Assert.Equal("5", (await teacher.OpenAsync(await minter.PageOfAsync("ann@example.org"))).ValueOf("limit_usd"));
        var page = await student.OpenAsync(Room.KeyPage);
        Assert.Equal(
            ("$6.00 left of $6.00 until the refill", "$1.00"),
            (page.Of("#balance .figure"), page.Of("#top-up"))
        );
    }

    [Fact]
    public async Task A_raise_of_every_period_shows_what_it_adds_to_the_term_and_a_refusal_has_the_classs_time()
    {
        await using var minter = await Course.StartAsync(more: workshop =>
            workshop with
            {
                EndsAt = NextMonday.AddDays(14),
            }
        );
        using var teacher = await minter.OrganizerAsync();
        var ann = await minter.EnrolAsync("ann");
        await minter.SpendAsync(ann, 2);
        using var student = minter.Client(ann);

        Assert.Equal(
            "$3.00",
            (await teacher.PressAsync(Room.Controls, "Top up all", ("amount", "1"), ("every_period", "yes"))).Of(
                "#term"
            )
        );
        Assert.Contains(
            $"refills on Mon 19 Apr at 00:00, {Course.Zone} time.",
            $"{(await student.ChatAsync().JsonAsync())["error"]!["message"]}",
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(100, null)]
    [InlineData(
        20,
        "If everyone spends their whole budget through 13 more refills, that is $56.00. The cap has $20.00 left."
    )]
    public async Task The_forecast_compares_the_terms_refills_with_the_cap(int cap, string? warning)
    {
        await using var minter = await Course.StartAsync(more: workshop =>
            workshop with
            {
                CapNanos = Usd(cap),
                EndsAt = NextMonday.AddDays(7 * 13),
            }
        );
        using var teacher = await minter.OrganizerAsync();
        await minter.EnrolAsync("ann");
        await minter.EnrolAsync("ben");

        Assert.Equal(warning, (await teacher.OpenAsync(Room.Dashboard)).Of("#term"));
    }
}
