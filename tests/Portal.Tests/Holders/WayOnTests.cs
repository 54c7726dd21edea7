using System.Net;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Ledger.Refusals;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Holders;

public sealed class WayOnTests
{
    private static readonly Person Ann = new(
        Attendee.ByMail,
        "ann@example.org",
        Person.EmailOf("ann@example.org"),
        null
    );

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_latest_refusal_leads_the_page_until_its_cause_is_gone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var holder = minter.Visit();
        var key = await minter.ClaimInAsync(holder, "ann");
        var ann = await minter.AttendeeAsync("ann@example.org");
        async Task<string?> LeadAsync() => (await holder.OpenAsync(Room.KeyPage)).Of("#obstacle");
        Task LimitAsync(decimal dollars) => minter.ChangeAsync(ann, (_, row) =>
            {
                row.SetLimit(Usd(dollars));
                return Task.CompletedTask;
            });
        await minter.SpendAsync(key, 1.73m);

        await minter.CallAsync(key, Spending.Prompt(400_000));
        Assert.Contains("could cost up to $0.502 and your key has $0.27 left", await LeadAsync());
        await LimitAsync(2.1m);
        Assert.Contains("could cost up to $0.502. Your key has $0.37 left, too little for it", await LeadAsync());
        await LimitAsync(3);
        Assert.Equal("", await LeadAsync());

        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", "\"<b>\"", StringComparison.Ordinal));
        var page = await holder.OpenAsync(Room.KeyPage);
        Assert.Equal(["<b>"], page.All("#last-refusal code"));
        Assert.DoesNotContain("`", page.Of("#obstacle") + page.Of("#refusals"));
        await minter.CallAsync(key);
        Assert.Equal("", await LeadAsync());
    }

    [Fact]
    public async Task A_refusal_for_a_rate_ends_when_the_key_may_call_again()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                RateLimit = new(Rpm: 1),
            }
        );
        using var holder = minter.Visit();
        var key = await minter.ClaimInAsync(holder, "ann");
        await minter.CallAsync(key);
        Assert.Equal("rate_limit_exceeded", await minter.CallAsync(key));

        Assert.Contains("1 requests a minute", (await holder.OpenAsync(Room.KeyPage)).Of("#obstacle"));
        minter.Clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal("", (await holder.OpenAsync(Room.KeyPage)).Of("#obstacle"));
    }

    [Fact]
    public async Task Notices_about_a_top_up_end_with_their_facts_and_the_form_sent_again_asks_nothing()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann");
        await minter.SpendAsync(key, 2);
        var spent = await holder.OpenAsync(Room.KeyPage);
        Assert.Contains("Ask the organizer for a top-up.", spent.Of("#obstacle"));
        await holder.PressAsync(spent, "Ask for more");
        await organizer.PressAsync(Room.Dashboard, "Add $1.00");

        var page = await holder.PressAsync(spent, "Ask for more");
        Assert.Equal(
            ("", "The organizer has added $1.00 since you asked."),
            (page.Of("#obstacle"), page.Of("#ask .notice"))
        );

        await minter.SpendAsync(key, 1);
        Assert.Equal("Ask for more", (await holder.OpenAsync(Room.KeyPage)).Of("#ask"));
    }

    [Theory]
    [InlineData("", null, "8,192 tokens, the limit that Minter sets where a request has none")]
    [InlineData("\"max_tokens\":9000,", 500L, "500 tokens, the most that the workshop allows this model")]
    [InlineData("\"max_tokens\":300,", 500L, null)]
    public async Task The_page_says_when_a_limit_of_Minters_ended_an_answer(string asked, long? most, string? said)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [M with { MaxOutputTokens = most }],
            }
        );
        using var holder = minter.Visit();
        minter.Provider.WriteToTheLimit();

        await minter.CallAsync(await minter.ClaimInAsync(holder, "ann"), Http.Hello.Insert(1, asked));

        var page = await holder.OpenAsync(Room.KeyPage);
        Assert.Equal(said is not null, page.Of("#obstacle") != "");
        Assert.Contains(said ?? "", page.Of("#obstacle"));
        Assert.Equal("Active", page.Of("#balance .badge"));
    }

    [Theory]
    [InlineData(null, "http://forged.test/w/lab/key")]
    [InlineData("https://keys.example.org/ai", "https://keys.example.org/ai/w/lab/key")]
    public async Task A_402_links_to_the_key_page_and_only_its_caller_sees_the_host_that_it_sent(
        string? address,
        string link
    )
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup { PublicUrl = address, Workshop = workshop => workshop with { BudgetNanos = 0 } }
        );
        await minter.Get<KeyRing>().LoadAsync();
        var attendee = await minter.Get<ClaimOperations>().ClaimAsync(minter.Workshop, Ann, false, new("browser"));
        var claimed = await minter
            .Get<KeyBook>()
            .ChangeAsync(minter.Workshop, async keys => keys.Rotate((await keys.FindAsync(attendee.KeyId))!));
        async Task<string?> MessageAsync(string secret)
        {
            using var client = minter.Client(secret);
            client.DefaultRequestHeaders.Host = "forged.test";
            return (string?)(await client.ChatAsync().JsonAsync())["error"]!["message"];
        }

        Assert.EndsWith($" Your key page: {link}", await MessageAsync(claimed.Secret));
        Assert.EndsWith("ask the organizer for more.", await MessageAsync((await minter.IssueKeyAsync()).Secret));
        Assert.DoesNotContain("http", (await minter.Get<RefusalLog>().RecentAsync(attendee.KeyId))[0].Message);
    }

    [Fact]
    public async Task A_device_link_is_made_once_and_its_form_can_be_sent_twice()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor phone = minter.Visit(),
            laptop = minter.Visit();
        var page = await minter.ClaimAsync(phone, "ann@example.org");
        var link = await phone.PressAsync(page, "Use on another device");

        Assert.Equal(link.Of("#link"), (await phone.OpenAsync(link.Path)).Of("#link"));
        Assert.Equal(link.Of("#link"), (await phone.PressAsync(page, "Use on another device")).Of("#link"));

        var form = await laptop.OpenAsync(link.Of("#link")!);
        Assert.Equal(page.Key, (await laptop.PressAsync(form, "Show my key")).Key);
        Assert.Equal(page.Key, (await laptop.PressAsync(form, "Show my key")).Key);
        Assert.Equal("That code has been used or has expired", (await phone.OpenAsync(link.Path)).Of("h1"));
    }

    [Theory]
    [InlineData(Store.Embedded, "Rotate secret", "The organizer has replaced your key")]
    [InlineData(Store.Shared, "Make a recovery link", "The organizer has made a recovery link for your key")]
    public async Task A_browser_that_the_organizer_cut_off_is_told_so_until_it_has_the_key_again(
        Store store,
        string button,
        string said
    )
    {
        await using var minter = await TestMinter.StartAsync(store);
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync(holder, "ann@example.org");
        var ofAnn = await minter.PageOfAsync("ann@example.org");

        await organizer.PressAsync(ofAnn, button);

        var page = await holder.OpenAsync($"{Room.KeyPage}/live");
        Assert.Equal((HttpStatusCode.Gone, said), (page.Status, page.Of("h1")));
        await holder.PressAsync(
            (await organizer.PressAsync(ofAnn, "Make a recovery link")).Of("#link")!,
            "Show my key"
        );
        Assert.Equal(Room.ClaimPage, (await holder.PressAsync(Room.KeyPage, "Forget this browser")).Path);
    }

    [Fact]
    public async Task A_browser_whose_key_went_to_the_emails_owner_is_told_so()
    {
        await using var minter = await TestMinter.StartAsync();
        using var holder = minter.Visit();
        await minter.ClaimAsync(holder, "ann@example.org");

        await minter.Get<ClaimOperations>().ClaimAsync(minter.Workshop, Ann, false, new("owner"));

        var page = await holder.OpenAsync(Room.KeyPage);
        Assert.Equal(("Your key has moved to a sign-in", "Go to the sign-in"), (page.Of("h1"), page.Of("main a")));
    }
}
