using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Minter.Ledger.Money;
using Minter.Tests.Support;

const int Warmups = 3;
const int Samples = 20;
const double TargetMilliseconds = 200;
const double UsagePageMilliseconds = 300;

var seeding = new Seeding(Keys: 10_000, Requests: 1_000_000, TimeSpan.FromDays(90)) { GroupSize = 4 };
List<string> missed = [];
foreach (
    var store in args.Length == 0
        ? Enum.GetValues<Store>()
        : Array.ConvertAll(args, name => Enum.Parse<Store>(name, ignoreCase: true))
)
{
    await using var minter = await TestMinter.StartAsync(store);

    // The workshop is seeded before it is served, so that after the restart each store builds its balances from the record.
    var team = minter.Workshop with
    {
        Slug = "team",
        BudgetNanos = TestWorkshop.Usd(50),
        CapNanos = TestWorkshop.Usd(100_000),
        ResetZone = DayZone.Find("America/Los_Angeles"),
        Models = [TestWorkshop.M, TestWorkshop.Model("n", 3, 15), TestWorkshop.Model("o", 0.1m, 0.4m)],
    };
    var one = (await seeding.WriteAsync(minter.Storage.Options, team, minter.Clock.GetUtcNow()))[0];
    minter.Catalog.Replace([team]);
    await minter.RestartAsync();

    using var admin = minter.Client(TestMinter.AdminKey);
    using var holder = minter.Client(one.Secret);
    await SignInAsync(admin);
    await CheckSeedAsync(admin);
    Console.WriteLine(
        $"\n{store} store, {seeding.Keys:N0} keys, {seeding.Requests:N0} requests, "
            + $"{Environment.ProcessorCount} cores. Milliseconds over {Samples} requests.\n"
    );
    Console.WriteLine("| Request | First | Median | Slowest |\n|---|--:|--:|--:|");
    string[] paths =
    [
        "/api/v1/keys",
        $"/api/v1/keys?cursor={one.Key.Id}",
        "/api/v1/keys?limit=1000",
        "/api/v1/keys?search=member+17",
        "/api/v1/workshops/team",
        "/api/v1/usage",
        "/api/v1/usage?group_by=key,model&period=last_7_days",
        "/api/v1/usage?group_by=model,day&time_zone=Asia/Kathmandu",
        $"/api/v1/usage?key_id={one.Key.Id}",
        "/v1/key/usage",
        "/api/v1/requests",
        "/admin/w/team",
        "/admin/w/team?sort=-spent",
        "/admin/w/team?q=member+17",
        "/admin/w/team/usage",
        "/admin/w/team/usage?from=2027-04-13&to=2027-04-13&model=n",
        "/admin/w/team/usage?from=2027-04-12&to=2027-04-18",
        // Both ends are as far from the boundary of a block of totals as they can be.
        "/admin/w/team/usage?from=2027-01-18&to=2027-04-07&person_page=50",
        "/admin/w/team/usage?group=Team+17",
        "/admin/w/team/usage?person=member+171",
        $"/admin/w/team/keys/{one.Key.Id}",
    ];
    foreach (var path in paths)
    {
        var times = await TimeAsync(path.StartsWith("/v1", StringComparison.Ordinal) ? holder : admin, path);
        var warm = times.Skip(Warmups).Order().ToList();
        var target = path.StartsWith("/admin/w/team/usage", StringComparison.Ordinal)
            ? UsagePageMilliseconds
            : TargetMilliseconds;
        missed.AddRange(
            warm[Samples / 2] < target ? [] : [$"{path} on the {store} store has not stayed under {target} ms."]
        );
        Console.WriteLine(
            $"| `{path.Replace(one.Key.Id, "ID", StringComparison.Ordinal)}` | {times[0]:0} | {warm[Samples / 2]:0} | {warm[^1]:0} |"
        );
    }

    var upgrade = new Stopwatch();
    await minter.RestartAsync(async () =>
    {
        await minter.Storage.MigrateBackAsync("EstimatedHolds");
        upgrade.Start();
    });
    Console.WriteLine(
        $"\nThe first start on data with no totals for time zones took {upgrade.Elapsed.TotalSeconds:0} s."
    );
}

Console.WriteLine($"\n{string.Join('\n', missed.DefaultIfEmpty("Every median is under its target."))}");
return missed.Count == 0 ? 0 : 1;

static async Task<List<double>> TimeAsync(HttpClient client, string path)
{
    List<double> times = [];
    while (times.Count < Warmups + Samples)
    {
        var started = Stopwatch.GetTimestamp();
        await client.GetByteArrayAsync(path);
        times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
    }

    return times;
}

static async Task SignInAsync(HttpClient client)
{
    var token = Regex
        .Match(await client.GetStringAsync("/admin/sign-in"), "name=\"form_token\" value=\"([^\"]+)\"")
        .Groups[1]
        .Value;
    await client.PostAsync(
        "/admin/sign-in",
        new FormUrlEncodedContent([new("form_token", token), new("key", TestMinter.AdminKey)])
    );
}

// A quick answer counts only if it is the right one.
async Task CheckSeedAsync(HttpClient admin)
{
    var usage = (await admin.GetFromJsonAsync<JsonNode>("/api/v1/usage"))!["totals"]!["all_time"]!;
    var workshop = (await admin.GetFromJsonAsync<JsonNode>("/api/v1/workshops/team"))!;
    if (
        (int)usage["requests"]! != seeding.Requests
        || (int)workshop["keys_issued"]! != seeding.Keys
        || (decimal)workshop["spent_usd"]! != (decimal)usage["cost_usd"]!
    )
    {
        throw new InvalidOperationException(
            $"The reports do not show what was seeded: {usage.ToJsonString()} {workshop.ToJsonString()}"
        );
    }
}
