using System.Globalization;
using Minter.Ledger;
using Minter.Ledger.Money;
using Minter.Ledger.Reconciling;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Term;

public sealed class WholeTermTests
{
    private const int Weeks = 14;

    /// <summary>A call costs $0.00201. Budgets are small, so that they run out every week.</summary>
    private static readonly Dictionary<int, (string Changes, string[] Rows)> Rosters = new()
    {
        [0] = ("+ann +ben +cy", ["ann,Red,", "ben,Red,", "cy,Blue,0.03"]),
        [2] = ("+di ~ben", ["ann,Red,", "ben,Blue,", "cy,Blue,0.03", "di,Red,"]),
        [6] = ("~ann -cy", ["ann,Red,0.02", "ben,Blue,", "di,Red,"]),
        [10] = ("+cy +ed -di", ["ann,Red,0.02", "ben,Blue,", "cy,Red,0.03", "ed,Blue,"]),
    };

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Every_weeks_report_equals_the_providers_bill_through_a_clock_change_and_three_new_rosters(
        Store store
    )
    {
        await using var minter = await Course.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = TestWorkshop.Usd(0.01m),
            }
        );
        minter.Provider.OutputTokens = 200;

        // The machine's own rules, which are not Minter's. The clocks go back on the last day of week 9.
        var zone = TimeZoneInfo.FindSystemTimeZoneById(Course.Zone);
        var firstMonday = new DateTime(2027, 9, 6);
        void SetClock(DateTime local) => minter.Clock.Set(new(local, zone.GetUtcOffset(local)));
        Dictionary<string, string> keys = [];
        string[] roster = [];
        for (var week = 0; week < Weeks; week++)
        {
            var monday = firstMonday.AddDays(7 * week);
            SetClock(monday);
            if (Rosters.TryGetValue(week, out var next))
            {
                roster = next.Rows;
                Assert.Equal(next.Changes, await minter.UploadAsync("apply=true", roster));
                foreach (var name in roster.Select(row => row.Split(',')[0]).Except(keys.Keys).ToList())
                {
                    keys[name] = await minter.EnrolAsync(name);
                }
            }

            if (week == 4)
            {
                await minter.SendAsync($"POST {await minter.KeyPathAsync("ben")}/top-ups", """{"amount_usd":0.01}""");
                await minter.RestartAsync();
            }

            var listed = roster.Select(row => row.Split(',')).ToDictionary(cells => cells[0]);
            foreach (var (name, key) in keys)
            {
                var group = listed.GetValueOrDefault(name)?[1];
                SetClock(monday);
                Assert.Equal(
                    group is null ? "key_disabled" : "ok",
                    await CallAsync(minter, key, $"{week} {name} {group}")
                );
            }

            // Sunday evening there is Monday in UTC.
            SetClock(monday.AddDays(7).AddSeconds(-1));
            foreach (var (name, cells) in listed)
            {
                var user = $"{week} {name} {cells[1]}";
                while (await CallAsync(minter, keys[name], user) is var answer && answer != "key_budget_exhausted")
                {
                    Assert.Equal("ok", answer);
                }

                var budget = TestWorkshop.Usd(
                    (cells[2] is "" ? 0.01m : decimal.Parse(cells[2], CultureInfo.InvariantCulture))
                        + (user == "4 ben Blue" ? 0.01m : 0)
                );
                Assert.InRange(minter.Provider.BillOf(user), budget - TestWorkshop.Usd(0.004m), budget);
            }
        }

        using var teacher = await minter.OrganizerAsync();
        for (var week = 0; week < Weeks; week++)
        {
            var days =
                $"from={firstMonday.AddDays(7 * week):yyyy-MM-dd}&to={firstMonday.AddDays((7 * week) + 6):yyyy-MM-dd}";
            var calls = minter
                .Provider.Calls.Where(call => call.User!.StartsWith($"{week} ", StringComparison.Ordinal))
                .ToList();
            var report = (await teacher.OpenAsync($"{Course.Usage}?{days}&format=csv")).Rows();
            var answer = await minter.SendAsync($"GET /api/v1/usage?{days}&time_zone={Course.Zone}&group_by=model");
            IEnumerable<string> Billed(int part) =>
                calls
                    .GroupBy(call => call.User!.Split(' ')[part])
                    .Select(same => $"{same.Key} {Nanos.ToDollars(same.Sum(call => call.BilledNanos))}")
                    .Order();
            IEnumerable<string> Reported(string by) =>
                report.Where(row => row["by"] == by).Select(row => $"{row["name"]} {row["cost_usd"]}").Order();

            Assert.Equal(Billed(1), Reported("person"));
            Assert.Equal(Billed(2), Reported("group"));
            Assert.Equal(
                Nanos.ToDollars(calls.Sum(call => call.BilledNanos)),
                (decimal)answer["data"]![0]!["cost_usd"]!
            );
        }

        Assert.Empty(
            (await Reconciliation.RunAsync(minter.Get<LedgerOptions>())).SelectMany(workshop => workshop.Differences)
        );
    }

    private static Task<string> CallAsync(TestMinter minter, string key, string user) =>
        minter.CallAsync(
            key,
            $$"""{"model":"m","user":"{{user}}","max_tokens":200,"messages":[{"role":"user","content":"hi"}]}"""
        );
}
