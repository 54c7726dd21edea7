using System.Net;
using Microsoft.Data.Sqlite;
using Minter.Ledger.Shared;

namespace Minter.Tests.Command.Upgrading;

public sealed class StoredDataTests
{
    /// <summary>The provider is another fake now, and what mint mode warns of may be worded anew.</summary>
    private static readonly string[] MayChange = ["base_url", "problems", "caveats"];

    public static TheoryData<string, Inheritance> Cases => UpgradedNode.CasesOf(Release.Commits);

    [Theory, MemberData(nameof(Cases))]
    public async Task What_a_killed_release_left_opens_whole(string commit, Inheritance inheritance)
    {
        await using var node = await UpgradedNode.StartAsync(new(commit), inheritance);
        using var root = node.Client($"{node.Fixture["rootKey"]}");
        await Eventually.TrueAsync(async () =>
            (decimal?)(await root.GetAsync("/api/v1/workshops/lab").JsonAsync())["held_usd"] == 0
        );

        var lostNodeRows = 0;
        foreach (var (slug, _) in node.Fixture["workshops"]!.AsObject())
        {
            var charged = await node.TakeBackLostNodeAsync(slug);
            Assert.Equal(
                inheritance == Inheritance.RestartedRedis ? new Release(commit).Allowances(slug) : [],
                charged
            );
            lostNodeRows += slug == "lab" ? charged.Count : 0;
        }

        await EveryAnswerIsAsItWasAsync(node, root);
        await ClaimedKeysAreShownAgainAsync(node);
        await ARepeatedCreationGivesTheSameKeyAsync(node, root);
        await EverySecretDoesWhatItDidAsync(node);
        await root.GetAsync("/api/v1/requests?workshop=lab");
        (await node.Desk.RunAsync("audit", "--data", node.Desk.PathOf("data"))).AssertSays(
            0,
            $"lab: {9 + lostNodeRows} requests",
            "Every balance equals its usage rows."
        );
    }

    [Theory, MemberData(nameof(OfferTests.Commits), MemberType = typeof(OfferTests))]
    public async Task A_folder_can_be_audited_and_backed_up_before_the_upgrade_and_both_keep_its_tables(string commit)
    {
        using var desk = new Desk();
        await RunningProgram.RunAsync(desk.Folder, "tar", "-xzf", new Release(commit).PathOf("data.tar.gz"));
        var tables = await ColumnsAsync(desk.PathOf("data"));
        var restored = Directory.CreateDirectory(desk.PathOf("restored")).FullName;

        (await desk.RunAsync("audit", "--data", desk.PathOf("data"))).AssertSays(
            0,
            "Every balance equals its usage rows."
        );
        (
            await desk.RunAsync("backup", "--data", desk.PathOf("data"), "--to", Path.Combine(restored, "minter.db"))
        ).AssertSays(0);

        Assert.Equal(tables, await ColumnsAsync(desk.PathOf("data")));
        Assert.Equal(tables, await ColumnsAsync(restored));
        (await desk.RunAsync("audit", "--data", restored)).AssertSays(
            0,
            "lab: 6 requests",
            "Every balance equals its usage rows."
        );
    }

    private static async Task<string?> ColumnsAsync(string folder)
    {
        await using var database = new SqliteConnection(
            $"Data Source={Path.Combine(folder, "minter.db")};Pooling=false"
        );
        await database.OpenAsync();
        await using var query = new SqliteCommand(
            """
            SELECT group_concat(name) FROM (SELECT t.name || '.' || c.name AS name FROM sqlite_master t, pragma_table_info(t.name) c
            UNION SELECT migration_id FROM __EFMigrationsHistory ORDER BY 1)
            """,
            database
        );
        return (string?)await query.ExecuteScalarAsync();
    }

    private static async Task EveryAnswerIsAsItWasAsync(UpgradedNode node, HttpClient root)
    {
        foreach (var (path, answer) in node.Fixture["answers"]!.AsObject())
        {
            var items = answer!["data"]!.AsArray();
            Assert.NotEmpty(items);
            foreach (
                var item in path == "/api/v1/requests"
                    ? []
                    : items.Where(item => (decimal?)item!["held_usd"] > 0).ToList()
            )
            {
                // The call that was running has become an estimate.
                item!["spent_usd"] = (decimal)item["spent_usd"]! + (decimal)item["held_usd"]!;
                item["held_usd"] = 0;
            }

            Assert.Empty(JsonFloor.Losses(answer, await root.GetAsync(path).JsonAsync(), MayChange, path));
        }

        var requests = (await root.GetAsync("/api/v1/requests?workshop=lab").JsonAsync())["data"]!.AsArray();
        Assert.Equal(
            ["exact", "estimated", "exact", "exact", "exact", "exact"],
            requests
                .Where(request => $"{request!["key_id"]}" != LostNodeBook.KeyId)
                .Select(request => $"{request!["outcome"]}")
        );
    }

    private static async Task ClaimedKeysAreShownAgainAsync(UpgradedNode node)
    {
        foreach (var claim in node.Fixture["claims"]!.AsArray())
        {
            using var browser = node.Client();
            browser.DefaultRequestHeaders.Add("Cookie", $"{claim!["cookie"]}");
            var page = await browser.GetStringAsync($"/w/{claim["slug"]}/key");
            Assert.Contains($"{claim["key"]}", page, StringComparison.Ordinal);
            Assert.Contains("Claimed as zoe@example.org", page, StringComparison.Ordinal);
            Assert.Contains("""name="opt_in" value="yes" checked""", page, StringComparison.Ordinal);
            Assert.Equal($"{claim["code"]}", await node.RoomCodeAsync($"{claim["slug"]}"));
        }
    }

    private static async Task ARepeatedCreationGivesTheSameKeyAsync(UpgradedNode node, HttpClient root)
    {
        using var creation = Http.Json(node.Fixture["creation"]!.ToJsonString());
        creation.Headers.Add("Idempotency-Key", "fixture");
        Assert.Equal(
            $"{node.Fixture["createdKey"]}",
            (string?)(await root.PostAsync("/api/v1/keys", creation).JsonAsync())["key"]
        );
    }

    private static async Task EverySecretDoesWhatItDidAsync(UpgradedNode node)
    {
        foreach (var (secret, outcome) in node.Fixture["calls"]!.AsObject())
        {
            using var caller = node.Client(secret);
            Assert.Equal($"{outcome}", (string?)(await caller.ChatAsync().JsonAsync())["error"]?["code"] ?? "ok");
        }

        using var script = node.Client($"{node.Fixture["scriptKey"]}");
        Assert.Equal(HttpStatusCode.OK, (await script.GetAsync("/api/v1/keys")).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await script.PostJsonAsync("/api/v1/workshops/lab/pause", "")).StatusCode
        );
    }
}
