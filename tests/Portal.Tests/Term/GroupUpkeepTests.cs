using Minter.Ledger;
using Minter.Ledger.Reconciling;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Term;

public sealed class GroupUpkeepTests
{
    private const string Groups = $"{Course.Api}/groups";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_renamed_group_keeps_its_members_budget_and_spend_and_its_old_name_starts_afresh(Store store)
    {
        await using var minter = await Course.StartAsync(store);
        using var teacher = await minter.OrganizerAsync();
        await minter.UploadAsync("", "ann,Red,", "ben,red,", "cy,,");
        await minter.SendAsync($"PUT {Groups}/Red", """{"limit_usd":1}""");
        var ann = await minter.EnrolAsync("ann");
        await minter.SpendAsync(ann, 1);

        var renamed = await teacher.PressAsync($"{Room.Dashboard}/group?name=Red", "Rename", ("name", "Grün"));
        Assert.Equal("Renamed the group Red to Grün.", renamed.Feedback);
        await minter.SendAsync($"PUT {Course.Api}/roster/cy@example.org", """{"group":"Red"}""");
        await minter.SendAsync($"PUT {Groups}/Red", """{"limit_usd":1}""");
        await minter.SendAsync($"PATCH {Groups}/Red", """{"name":"GRÜN"}""", 400);
        await minter.RestartAsync();
        teacher.Url = minter.Url;

        using var student = minter.Client(await minter.EnrolAsync("ben"));
        Assert.Contains(
            "your group, Grün, has $0.00 left",
            $"{(await student.ChatAsync().JsonAsync())["error"]!["message"]}",
            StringComparison.Ordinal
        );
        Assert.Equal(
            ("group_budget_exhausted", "ok"),
            (await minter.CallAsync(ann), await minter.CallAsync(await minter.EnrolAsync("cy")))
        );
        Assert.Equal(["Grün", "Red"], (await teacher.OpenAsync(Course.Usage)).All("#by-group .who"));
        Assert.Equal(
            ["Grün", "Red"],
            (await teacher.OpenAsync($"{Course.Usage}.csv")).Rows().Select(row => row["group"])
        );
        Assert.StartsWith(
            "$1.00 for 1 request",
            (await teacher.OpenAsync($"{Course.Usage}?group=grün")).Of("#total"),
            StringComparison.Ordinal
        );
        Assert.Equal("GRÜN", $"{(await minter.SendAsync($"PATCH {Groups}/Grün", """{"name":"GRÜN"}"""))["name"]}");
        Assert.Equal("GRÜN 2", await minter.TermsAsync("ann"));
        Assert.Empty(
            (await Reconciliation.RunAsync(minter.Get<LedgerOptions>())).SelectMany(workshop => workshop.Differences)
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_deleted_group_limits_nobody_and_what_it_spent_stays_in_the_report(Store store)
    {
        await using var minter = await Course.StartAsync(store);
        using var teacher = await minter.OrganizerAsync();
        await minter.UploadAsync("", "ann,Red,", "ben,Red,");
        await minter.SendAsync($"PUT {Groups}/Red", """{"limit_usd":1}""");
        var ann = await minter.EnrolAsync("ann");
        await minter.SpendAsync(ann, 1);

        var asked = await teacher.PressAsync($"{Room.Dashboard}/group?name=Red", "Delete the group");
        Assert.Contains(
            "ann@example.org, ben@example.org would be in no group",
            asked.Feedback,
            StringComparison.Ordinal
        );
        await minter.SendAsync($"DELETE {Groups}/red");
        await minter.EnrolAsync("ben");

        Assert.Equal(("ok", "none 2"), (await minter.CallAsync(ann), await minter.TermsAsync("ben")));
        Assert.Equal(["Red (deleted)", "(in no group)"], (await teacher.OpenAsync(Course.Usage)).All("#by-group .who"));
        await minter.SendAsync($"DELETE {Groups}/Red", status: 404);
        Assert.Equal(0, (decimal)(await minter.SendAsync($"PUT {Groups}/Red", """{"limit_usd":1}"""))["spent_usd"]!);
    }

    [Fact]
    public async Task Groups_list_their_members_and_those_of_a_wrong_roster_go_at_one_tap()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.UploadAsync(
            "",
            [.. Enumerable.Range(0, 300).Select(number => $"attendee{number},Wrong {number},")]
        );
        await minter.UploadAsync("", "ann,Red,", "ben,Red,");

        var page = await teacher.PressAsync(Course.Roster, "Delete 300 groups with no members");

        Assert.Equal(["ann@example.org, ben@example.org"], page.All("#groups .members"));
    }

    [Theory]
    [InlineData("Grun", "Did you mean")]
    [InlineData("grün", "Saved")]
    [InlineData("Team 2", "That group is new")]
    public async Task A_keys_form_offers_the_groups_and_asks_about_a_name_that_looks_like_a_slip(
        string typed,
        string said
    )
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.UploadAsync("", "ann,Team 1,", "ben,Grün,");
        await minter.EnrolAsync("ann");
        var page = await teacher.OpenAsync(await minter.PageOfAsync("ann@example.org"));

        Assert.Equal(
            ["Grün", "Team 1"],
            page.Document.QuerySelectorAll("#group-names option").Select(option => option.GetAttribute("value"))
        );
        Assert.Contains(
            said,
            (await teacher.PressAsync(page, "Save", ("group", typed))).Feedback,
            StringComparison.Ordinal
        );
    }
}
