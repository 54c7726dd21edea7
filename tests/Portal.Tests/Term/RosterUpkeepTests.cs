using System.Text;
using AngleSharp.Dom;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Term;

public sealed class RosterUpkeepTests
{
    private static readonly string[] First = ["ann,Red,1", "ben,Red,50", "cy,Blue,"];
    private static readonly string[] Second = ["ann,Blue,1", "cy,Blue,4", "di,Red,"];

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_dry_run_lists_the_changes_and_only_apply_reaches_the_keys(Store store)
    {
        const string Changes = "+di ~ann ~cy -ben";
        await using var minter = await StartAsync(store);
        var ben = await minter.EnrolAsync("ben");
        await minter.SendAsync($"POST {await minter.KeyPathAsync("cy")}/top-ups", """{"amount_usd":1}""");

        Assert.Equal(Changes, await minter.UploadAsync("dry_run=true&apply=true", Second));
        Assert.Equal(Changes, await minter.UploadAsync("", Second));
        Assert.Equal(["Red 1", "Red 50", "Blue 3"], await TermsAsync(minter));

        Assert.Equal("~ann ~cy -ben", await minter.UploadAsync("apply=true", Second));
        Assert.Equal(["Blue 1", "Red 50 disabled", "Blue 5"], await TermsAsync(minter));
        Assert.Equal("key_disabled", await minter.CallAsync(ben));
        Assert.Equal("", await minter.UploadAsync("dry_run=true", Second));

        Assert.Equal("+ben ~ann ~cy -di", await minter.UploadAsync("apply=true", First));
        Assert.Equal(["Red 1", "Red 50", "Blue 3"], await TermsAsync(minter));
        await minter.SendAsync($"PUT {Course.Api}/roster?dryrun=true", Course.Csv(Second), 400);
    }

    [Fact]
    public async Task What_was_set_by_hand_lasts_until_the_roster_says_something_else()
    {
        await using var minter = await StartAsync();
        await minter.SendAsync($"PATCH {await minter.KeyPathAsync("ann")}", """{"limit_usd":9,"group":"Blue"}""");
        await minter.SendAsync($"PATCH {await minter.KeyPathAsync("cy")}", """{"disabled":true}""");

        Assert.Equal("-cy", await minter.UploadAsync("apply=true", First[..2]));
        Assert.Equal("+cy ~ann", await minter.UploadAsync("apply=true", ["ann,Red,3", .. First[1..]]));

        Assert.Equal(("Blue 3", "Blue 2 disabled"), (await minter.TermsAsync("ann"), await minter.TermsAsync("cy")));
    }

    [Fact]
    public async Task An_empty_file_says_that_it_lifts_the_roster_and_disables_nobody()
    {
        await using var minter = await StartAsync();

        var answer = await minter.SendAsync($"PUT {Course.Api}/roster?apply=true", "");

        Assert.Contains("lifts the roster", $"{answer["notes"]![0]}", StringComparison.Ordinal);
        Assert.Equal("Red 1", await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task One_person_is_added_changed_and_removed_and_removing_the_last_keeps_strangers_out()
    {
        const string Di = $"{Course.Api}/roster/di@example.org";
        await using var minter = await Course.StartAsync();
        await minter.SendAsync($"DELETE {Di}", status: 404);

        var first = await minter.SendAsync($"PUT {Di}", """{"group":"Red","budget_usd":3}""");
        Assert.Equal(("+di", 1), (Course.Changes(first), first["notes"]!.AsArray().Count));
        await minter.EnrolAsync("di");
        Assert.Equal("~di", Course.Changes(await minter.SendAsync($"PUT {Di}", """{"budget_usd":null}""")));
        Assert.Equal("Red 2", await minter.TermsAsync("di"));

        Assert.Equal("-di", Course.Changes(await minter.SendAsync($"DELETE {Di}")));
        Assert.Equal("Red 2 disabled", await minter.TermsAsync("di"));
        Assert.Null(await minter.EnrolAsync("stranger"));
        await minter.SendAsync($"DELETE {Di}", status: 404);
        await minter.SendAsync($"PUT {Course.Api}/roster/nobody", "{}", 400);
        await minter.SendAsync($"PUT {Di}", """{"budget_usd":-1}""", 400);
    }

    [Fact]
    public async Task The_page_adds_and_removes_one_person_and_a_removal_can_be_undone()
    {
        await using var minter = await StartAsync();
        using var teacher = await minter.OrganizerAsync();

        var added = await teacher.PressAsync(Course.Roster, "Add", ("email", "di@example.org"), ("group", "red"));
        Assert.Equal("Added di@example.org: group red, $2.00 a week.", added.Feedback);
        var removed = await teacher.PressAsync($"{Course.Roster}?q=ann", "Remove");
        Assert.Equal("Removed ann@example.org, and disabled their key.", removed.Feedback);
        Assert.Contains("ann@example.org Disabled not on the roster Red $1.00", People(removed));

        await teacher.PressAsync(removed, "Undo");
        Assert.Equal("Red 1", await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task The_page_shows_each_person_as_they_stand_now()
    {
        await using var minter = await StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.SendAsync($"PATCH {await minter.KeyPathAsync("ann")}", """{"limit_usd":9,"group":"Blue"}""");
        await minter.SendAsync($"DELETE {await minter.KeyPathAsync("cy")}");

        Assert.Equal(
            [
                "ben@example.org Not yet Red $50.00 Remove",
                "ann@example.org Claimed Blue listed in Red $9.00 listed with $1.00 Remove",
                "cy@example.org Revoked Blue $2.00 Remove",
            ],
            People(await teacher.OpenAsync(Course.Roster))
        );
        Assert.Single(People(await teacher.OpenAsync($"{Course.Roster}?q=BEN")));
    }

    [Fact]
    public async Task A_corrected_email_gets_its_own_rows_terms_and_leaves_the_other_row_to_its_owner()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.PutRosterAsync(
            "email,name,group,budget\nann@example.org,Attendee A,Red,1\nben@example.org,Attendee B,Blue,50"
        );
        await minter.EnrolAsync("ben");

        await teacher.PressAsync(
            await minter.PageOfAsync("ben@example.org"),
            "Correct it",
            ("email", "ann@example.org")
        );
        await minter.EnrolAsync("ben");

        Assert.Equal(("Red 1", "Blue 50"), (await minter.TermsAsync("ann"), await minter.TermsAsync("ben")));
        Assert.Equal("Attendee A", $"{(await minter.SendAsync($"GET {await minter.KeyPathAsync("ann")}"))["name"]}");
    }

    [Fact]
    public async Task Changing_one_person_sets_what_is_sent_and_nothing_else()
    {
        const string Ann = $"PUT {Course.Api}/roster/ann@example.org";
        await using var minter = await StartAsync();
        await minter.SendAsync($"PATCH {await minter.KeyPathAsync("ann")}", """{"limit_usd":9,"group":"Blue"}""");

        Assert.Equal("~ann", Course.Changes(await minter.SendAsync(Ann, """{"group":"Red"}""")));

        Assert.Equal("Red 9", await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task A_key_that_was_disabled_for_a_typo_works_once_the_email_is_corrected()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.EnrolAsync("anm");
        Assert.Equal("+ann -anm", await minter.UploadAsync("apply=true", "ann,Red,3"));

        await teacher.PressAsync(
            await minter.PageOfAsync("anm@example.org"),
            "Correct it",
            ("email", "ann@example.org")
        );

        Assert.Equal("Red 3", await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task Someone_who_claims_after_the_preview_is_shown_before_their_key_is_disabled()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.UploadAsync("", First);
        var file = ("file", Convert.ToBase64String(Encoding.UTF8.GetBytes(Course.Csv(Second))));
        var preview = await teacher.PressAsync(
            Course.Roster,
            "Lift the roster",
            file,
            ("again", "yes"),
            ("apply", "yes")
        );
        await minter.EnrolAsync("ben");

        var again = await teacher.PressAsync(preview, "Use this roster");

        Assert.Equal(("Disables the key", "Red 50"), (again.Of("#removed .badge"), await minter.TermsAsync("ben")));
    }

    [Theory]
    [InlineData("&keep_missing=true", "stays", "Red 1")]
    [InlineData("", "is removed", "none 2")]
    public async Task A_list_with_no_column_for_groups_or_budgets_says_what_becomes_of_them(
        string query,
        string said,
        string terms
    )
    {
        await using var minter = await StartAsync();

        var answer = await minter.SendAsync(
            $"PUT {Course.Api}/roster?apply=true{query}",
            "email\nann@example.org\ncy@example.org"
        );

        Assert.Equal(
            [$"the group that is listed for 2 rows {said}.", $"the budget that is listed for 1 row {said}."],
            answer["notes"]!.AsArray().Select(note => $"{note}".Split(", so ")[1])
        );
        Assert.Equal(terms, await minter.TermsAsync("ann"));
    }

    [Fact]
    public async Task A_list_that_still_has_a_groups_old_name_says_that_it_makes_a_new_group()
    {
        await using var minter = await StartAsync();
        await minter.SendAsync($"PATCH {Course.Api}/groups/Red", """{"name":"Team A"}""");

        var answer = await minter.SendAsync($"PUT {Course.Api}/roster?dry_run=true", Course.Csv(First));

        Assert.Contains(
            "1 new group, with nothing spent and no budget set: \"Red\"",
            $"{answer["notes"]![0]}",
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task The_export_uploads_as_it_was()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.PutRosterAsync(
            "email,name,group,budget\nann@example.org,=Attendee,+Plus,12.1250\n-ben@example.org,,a;@b,\ncy@example.org,,,"
        );
        await minter.EnrolAsync("ann");
        await minter.EnrolAsync("cy");
        var before = await minter.SendAsync($"GET {Course.Api}/roster");

        var after = await minter.SendAsync(
            $"PUT {Course.Api}/roster?apply=true",
            (await teacher.OpenAsync($"{Course.Roster}.csv")).Html
        );

        Assert.Equal((before["data"]!.ToJsonString(), ""), (after["data"]!.ToJsonString(), Course.Changes(after)));
    }

    [Fact]
    public async Task Other_columns_are_previewed_before_they_are_saved()
    {
        await using var minter = await StartAsync();
        using var teacher = await minter.OrganizerAsync();
        var file = ("file", Convert.ToBase64String(Encoding.UTF8.GetBytes("email,Spending money\nann@example.org,7")));
        (string, string) column = ("column.Budget", "1");

        var preview = await teacher.PressAsync(Course.Roster, "Lift the roster", file, column);
        Assert.Contains("$1.00 → $7.00", preview.Of("#changed"), StringComparison.Ordinal);
        Assert.Equal("Spending money (7)", preview.Of("select[name='column.Budget'] [selected]"));
        Assert.Equal("Red 1", await minter.TermsAsync("ann"));

        var saved = await teacher.PressAsync(preview, "Use this roster", column, ("apply", "yes"));
        Assert.Equal(
            "Saved a roster of 1: 0 added, 1 changed, 2 removed. Keys that are out: 1 changed and 1 disabled.",
            saved.Feedback
        );
        Assert.Equal("Red 7", await minter.TermsAsync("ann"));
    }

    /// <summary>Ann and Cy have claimed.</summary>
    private static async Task<TestMinter> StartAsync(Store store = Store.Embedded)
    {
        var minter = await Course.StartAsync(store);
        await minter.UploadAsync("", First);
        await minter.EnrolAsync("ann");
        await minter.EnrolAsync("cy");
        return minter;
    }

    private static async Task<List<string>> TermsAsync(TestMinter minter) =>
        [await minter.TermsAsync("ann"), await minter.TermsAsync("ben"), await minter.TermsAsync("cy")];

    private static List<string> People(Seen page) =>
        [
            .. page
                .Document.QuerySelectorAll("#roster tbody tr")
                .Select(row =>
                    string.Join(
                        ' ',
                        row.Descendants<IText>().Select(text => text.Data.Trim()).Where(text => text is not "")
                    )
                ),
        ];
}
