using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.Tests.Ledger;

public sealed class CostReportTests
{
    private static readonly string[] Zones = ["UTC", "America/Los_Angeles", "Asia/Kathmandu", "Pacific/Kiritimati"];

    [Theory]
    [InlineData(Store.Embedded, false)]
    [InlineData(Store.Shared, false)]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, true)]
    public async Task Any_question_is_answered_as_the_single_requests_would_answer_it(Store store, bool isUpgradedFirst)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("n", 2, 20)],
            }
        );
        var keys = await SeedAsync(minter, requests: 3000, days: 60);
        await (isUpgradedFirst ? minter.UpgradeFromAsync("EstimatedHolds") : minter.RestartAsync());
        var rows = await minter.UsageRowsAsync();
        var random = new Random(29);
        T? Maybe<T>(params T[] choices) => random.Next(3) == 0 ? choices[random.Next(choices.Length)] : default;

        for (var round = 0; round < 80; round++)
        {
            var zone = TimeZoneInfo.FindSystemTimeZoneById(Zones[round % Zones.Length]);
            var from = new DateOnly(2027, 2, 5).AddDays(random.Next(75));
            var question = new CostQuestion(
                DayZone.Find(zone.Id)!,
                round % 7 == 0 ? null : from,
                round % 5 == 0 ? null : from.AddDays(random.Next(round % 2 == 0 ? 6 : 50))
            )
            {
                Model = Maybe("m", "n"),
                Group = Maybe("Team 0", "Team 1"),
                Person = Maybe(keys[0].Key.Id, keys[1].Key.Id),
            };
            DateOnly DayOf(UsageRow row) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(row.HeldAt, zone).DateTime);
            var meant = rows.FindAll(row =>
                !(DayOf(row) < question.From || DayOf(row) > question.To)
                && row.Model == (question.Model ?? row.Model)
                && row.GroupName == (question.Group ?? row.GroupName)
                && row.KeyId == (question.Person ?? row.KeyId)
            );

            var report = await CostReport.ReadAsync(minter.Get<Database>(), "team", question);

            Assert.Equal(meant.Sum(row => row.CostNanos), report.Total.CostNanos);
            Assert.Equal(Sums(meant, row => row.KeyId), Sums(report.People, line => line.KeyId!));
            Assert.Equal(Sums(meant, row => row.Model), Sums(report.Models, line => line.Name));
            Assert.Equal(Sums(meant, row => $"{DayOf(row):O}"), Sums(report.Days, line => line.Name));
            Assert.Equal(
                meant.Exists(row => row.GroupName is not null)
                    ? Sums(meant, row => row.GroupName ?? CostReport.NoGroup)
                    : [],
                Sums(report.Groups, line => line.Name)
            );
            Assert.Equal(report.People.OrderByDescending(line => line.Sums.CostNanos), report.People);
        }

        Assert.Empty(await minter.DifferencesAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Days_whose_requests_were_forgotten_before_the_upgrade_keep_their_dates_and_groups(Store store)
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup { Store = store, Ledger = options => options with { UsageDays = 10 } }
        );
        var keys = await SeedAsync(minter, requests: 500, days: 30);
        await minter.JoinAsync(keys.First(issued => issued.Key.GroupName == "Team 0"), "Team 1");
        await minter.JoinAsync(keys.First(issued => issued.Key.GroupName == "Team 1"), null);
        async Task<List<string>> ReadAsync()
        {
            var report = await CostReport.ReadAsync(minter.Get<Database>(), "team", new CostQuestion(DayZone.Utc));
            return Sums([.. report.People, .. report.Groups, .. report.Models, .. report.Days], line => line.Name);
        }

        var before = await ReadAsync();
        await minter.RestartAsync();
        await Eventually.TrueAsync(async () =>
            await minter.Get<Database>().ReadAsync(db => db.Set<UsageRow>().CountAsync()) < 200
        );

        await minter.UpgradeFromAsync("EstimatedHolds");

        Assert.Equal(before, await ReadAsync());
        Assert.Empty(await minter.DifferencesAsync());
    }

    [Theory]
    [InlineData("usage_quarters")]
    [InlineData("usage_blocks")]
    public async Task The_audit_finds_a_wrong_total(string table)
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.SpendAsync(await minter.IssueKeyAsync(), 5);
        await minter.Ledger.FlushAsync();
        var sql = $"UPDATE {table} SET cost_nanos = 6 WHERE key_id <> '' AND model = 'm'";

        await minter.Get<Database>().WriteAsync("test", db => db.Database.ExecuteSqlRawAsync(sql));

        Assert.Contains(
            $"{table}.cost_nanos is 6",
            Assert.Single(await minter.DifferencesAsync()),
            StringComparison.Ordinal
        );
    }

    /// <summary>Under a slug that is not served yet, so that the store builds its balances from the record.</summary>
    private static async Task<IssuedKey[]> SeedAsync(TestMinter minter, int requests, int days)
    {
        var team = minter.Workshop with { Slug = "team" };
        var seeding = new Seeding(Keys: 12, requests, TimeSpan.FromDays(days)) { GroupSize = 5 };
        var keys = await seeding.WriteAsync(minter.Storage.Options, team, minter.Clock.GetUtcNow());
        minter.Catalog.Replace([team]);
        return keys;
    }

    private static List<string> Sums(IEnumerable<UsageRow> rows, Func<UsageRow, string> by) =>
        [
            .. rows.GroupBy(by)
                .Select(same =>
                    $"{same.Key} {same.Count()} {same.Sum(row => row.CostNanos)} {same.Sum(row => row.OutputTokens)} "
                    + same.Sum(row => row.Outcome == Outcome.Estimated ? row.CostNanos : 0)
                )
                .Order(StringComparer.Ordinal),
        ];

    private static List<string> Sums(List<CostLine> lines, Func<CostLine, string> by) =>
        [
            .. lines
                .Select(line =>
                    $"{by(line)} {line.Sums.Requests} {line.Sums.CostNanos} {line.Sums.OutputTokens} {line.Sums.EstimatedNanos}"
                )
                .Order(StringComparer.Ordinal),
        ];
}
