using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command.Upgrading;

/// <summary>What came with stored format 2 still acts after an upgrade. <c>runCourse</c> in make-fixtures.mjs sets it all up.</summary>
public sealed class StoredCourseTests
{
    private const string Course = "/api/v1/workshops/course";

    public static TheoryData<string, Inheritance> Cases =>
        UpgradedNode.CasesOf(
            Release.Commits.Where(commit => new Release(commit).Json("embedded.json")["course"] is not null)
        );

    [Theory, MemberData(nameof(Cases))]
    public async Task Groups_adjustments_seen_prices_top_ups_the_roster_and_alerts_still_act(
        string commit,
        Inheritance inheritance
    )
    {
        await using var webhook = await FakeProvider.StartAsync();
        webhook.Answer = call => call.JsonAsync("{}");
        await using var node = await UpgradedNode.StartAsync(new(commit), inheritance, webhook.BaseUrl);
        using var root = node.Client($"{node.Fixture["rootKey"]}");
        await node.TakeBackLostNodeAsync("course");

        await ASpentGroupRefusesUntilItsLimitIsRaisedAsync(node, root);
        await TheAdjustedCapAndPlacesRuleAsync(node);
        await TheSeenPriceIsHeldAsync(node, root);
        await TheTopUpIsUndoneExceptWhereALimitWasSetSinceAsync(node, root);
        await TheRosterAdmitsOnlyItsPeopleAsync(node, root);
        await OnlyTheWaitingAlertAndANewOneArriveAsync(node, webhook);
        (await node.Desk.RunAsync("audit", "--data", node.Desk.PathOf("data"))).AssertSays(
            0,
            "Every balance equals its usage rows."
        );
    }

    private static async Task ASpentGroupRefusesUntilItsLimitIsRaisedAsync(UpgradedNode node, HttpClient root)
    {
        Assert.Equal("group_budget_exhausted", await CodeAsync(await ChatAsync(node, "ada", "m")));
        await root.PutAsync($"{Course}/groups/Red", Http.Json("""{"limit_usd":7}"""));
        Assert.Equal(HttpStatusCode.OK, (await ChatAsync(node, "ada", "m")).StatusCode);
    }

    /// <summary>The file has a cap of $100 and 20 places. Ben has nearly $7, and the adjusted cap less than $4.</summary>
    private static async Task TheAdjustedCapAndPlacesRuleAsync(UpgradedNode node)
    {
        Assert.Equal("workshop_budget_exhausted", await CodeAsync(await ChatAsync(node, "ben", "six-dollars")));
        Assert.Equal("workshop_full", await CodeAsync(await ClaimAsync(node, "cy@example.org")));
    }

    /// <summary>The file gives both models one price, and today's provider reports none.</summary>
    private static async Task TheSeenPriceIsHeldAsync(UpgradedNode node, HttpClient root)
    {
        Assert.Equal(2 * await HeldAsync("m"), await HeldAsync("u"));

        async Task<decimal> HeldAsync(string model)
        {
            var id = (await ChatAsync(node, "ben", model)).Header("x-minter-request-id");
            return (decimal)(await root.GetAsync($"/api/v1/requests/{id}").JsonAsync())["held_usd"]!;
        }
    }

    private static async Task TheTopUpIsUndoneExceptWhereALimitWasSetSinceAsync(UpgradedNode node, HttpClient root)
    {
        Assert.Equal((10m, 7m, 4m), await LimitsAsync());

        using var organizer = node.Client();
        await organizer.SubmitAsync("/admin/sign-in", ("key", $"{node.Fixture["rootKey"]}"));
        var page = await organizer.OpenAsync("/admin/w/course/controls");
        var undo = Regex.Match(page, "(?s)action=\"([^\"]+/undo)\".*?name=\"form_token\" value=\"([^\"]+)\"");
        using var form = new FormUrlEncodedContent([new("form_token", undo.Groups[2].Value)]);
        await organizer.PostAsync(undo.Groups[1].Value, form);

        Assert.Equal((8m, 5m, 4m), await LimitsAsync());

        async Task<(decimal, decimal, decimal)> LimitsAsync() =>
            (await LimitAsync("ada"), await LimitAsync("ben"), await LimitAsync("tutor"));

        async Task<decimal> LimitAsync(string holder) =>
            (decimal)(await root.GetAsync($"/api/v1/keys/{KeyOf(node, holder)["id"]}").JsonAsync())["limit_usd"]!;
    }

    private static async Task TheRosterAdmitsOnlyItsPeopleAsync(UpgradedNode node, HttpClient root)
    {
        await root.PatchAsync(Course, Http.Json("""{"max_keys":4}"""));

        Assert.Equal("email_not_allowed", await CodeAsync(await ClaimAsync(node, "eve@example.org")));
        var key = await ClaimAsync(node, "cy@example.org").JsonAsync();
        Assert.Equal(("Blue", 3m), ((string?)key["group"], (decimal?)key["limit_usd"]));
    }

    /// <summary>Alerts arrive in their order, so a repeat of the one about spend would come before the one about the fourth key.</summary>
    private static async Task OnlyTheWaitingAlertAndANewOneArriveAsync(UpgradedNode node, FakeProvider webhook)
    {
        const string FullAgain = "Spring course is full: 4 keys out, and no place left.";
        var waiting = node.Fixture["course"]!["waitingAlert"]!;
        var alerts = webhook.Calls.Where(call => $"{call.Body["workshop"]}" == "course");
        await Eventually.TrueAsync(() => alerts.Any(call => $"{call.Body["text"]}" == FullAgain));

        Assert.Equal([$"{waiting["text"]}", FullAgain], alerts.Select(call => $"{call.Body["text"]}"));
        Assert.Equal($"{waiting["id"]}", alerts.First().Headers["webhook-id"]);
    }

    private static JsonNode KeyOf(UpgradedNode node, string holder) => node.Fixture["course"]!["keys"]![holder]!;

    private static async Task<HttpResponseMessage> ChatAsync(UpgradedNode node, string holder, string model)
    {
        using var caller = node.Client($"{KeyOf(node, holder)["key"]}");
        return await caller.ChatAsync($$"""{"model":"{{model}}","messages":[{"role":"user","content":"hi"}]}""");
    }

    private static async Task<HttpResponseMessage> ClaimAsync(UpgradedNode node, string email)
    {
        using var person = node.Client();
        var claim = new JsonObject { ["email"] = email, ["code"] = $"{node.Fixture["course"]!["code"]}" };
        return await person.PostJsonAsync($"{Course}/claims", claim.ToJsonString());
    }

    private static async Task<string?> CodeAsync(HttpResponseMessage response) =>
        (string?)(await response.JsonAsync())["error"]?["code"];
}
