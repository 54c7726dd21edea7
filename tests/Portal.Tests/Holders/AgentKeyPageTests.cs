using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Holders;

/// <summary>What a coding agent does not tell its user.</summary>
public sealed class AgentKeyPageTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_page_lists_what_was_left_out_as_text(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var visitor = minter.Visit();
        var page = await minter.ClaimAsync(visitor, "a@example.org");
        Assert.Null(page.Of("#dropped"));

        await minter.CallAsync(
            page.Key,
            """
            {"model":"m","<b>odd":1,"messages":[{"role":"user","content":"hi"}],
             "tools":[{"type":"function","function":{"name":"read"}},{"type":"web_search"}]}
            """
        );

        Assert.Equal(
            ["<b>odd", "tools[]:web_search"],
            (await visitor.OpenAsync(Room.KeyPage)).All("#dropped li code").Order()
        );
    }

    [Fact]
    public async Task An_answer_cut_short_for_money_shows_to_the_attendee_and_the_organizer()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.01m),
            }
        );
        minter.Provider.Answer = call =>
            call.JsonAsync($$"""{"choices":[{"finish_reason":"length"}],"usage":{{call.Bill().ToJsonString()}} }""");
        using Visitor visitor = minter.Visit(),
            organizer = await minter.OrganizerAsync();

        await minter.CallAsync((await minter.ClaimAsync(visitor, "a@example.org")).Key);

        var page = await visitor.OpenAsync(Room.KeyPage);
        Assert.Contains("Your last answer was cut short", page.Text);
        Assert.Contains("cut short for lack of money", page.Of("#requests"));
        Assert.Contains("Answer cut short for lack of money", (await organizer.OpenAsync(Room.Dashboard)).Text);
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(
        1,
        "While any money is left, calls may go up to $1.00 past the budget. Once it is spent, they are refused."
    )]
    public async Task The_page_says_what_an_overdraft_allows(int overdraft, string? said)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                OverdraftNanos = Usd(overdraft),
            }
        );

        Assert.Equal(said, (await minter.ClaimAsync("a@example.org")).Of("#overdraft"));
    }

    [Theory]
    [InlineData("chat", "OpenCode")]
    [InlineData("chat responses messages", "Claude Code,Codex,OpenCode")]
    public async Task An_agent_has_a_tab_for_both_shells_where_its_format_is_served(string formats, string tabs)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { StatedFormats = formats.Split(' ') },
            }
        );

        var page = await minter.ClaimAsync("a@example.org");

        Assert.Equal(tabs.Split(','), page.All("#in-agents .pills button"));
        Assert.All(["bash", "PowerShell"], shell =>
            Assert.Equal(
                tabs.Split(',').Length,
                page.All($"#in-agents [data-shell={shell}] code")
                    .Count(code => code.Contains(page.Key!, StringComparison.Ordinal))
            )
        );
    }
}
