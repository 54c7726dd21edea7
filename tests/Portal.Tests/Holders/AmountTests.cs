using System.Globalization;
using Minter.Ledger.Money;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Holders;

public sealed class AmountTests
{
    [Theory]
    [InlineData(0.08002, "$0.08", "$1.92")]
    [InlineData(0.0833, "$0.0833", "$1.9167")]
    [InlineData(0.1545, "$0.155", "$1.845")]
    [InlineData(0.00021, "$0.00021", "$1.99979")]
    [InlineData(1.73, "$1.73", "$0.27")]
    public async Task One_amount_reads_the_same_on_every_page_and_in_a_refusal(decimal cost, string spent, string left)
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann");
        await minter.SpendAsync(key, cost);
        await minter.CallAsync(key, Spending.Prompt(2_000_000));

        var page = await holder.OpenAsync(Room.KeyPage);
        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        var report = await organizer.OpenAsync($"{Room.Dashboard}/report");
        string?[] shown =
        [
            page.Of("#key-spent"),
            page.Of("#requests td:last-child"),
            dashboard.Of("#spent"),
            dashboard.Of(".share strong"),
            dashboard.Of("#attendee-rows td.number"),
            report.Of("td.number"),
            report.Of("#total")!.Split(' ')[0],
        ];

        Assert.Equal(Enumerable.Repeat(spent, shown.Length), shown);
        Assert.Equal($"{left} left of $2.00", page.Of("#balance .figure"));
        Assert.Equal(left, dashboard.All("#attendee-rows td.number")[1]);
        Assert.Contains($"your key has {left} left", page.Of("#last-refusal"));
    }

    [Fact]
    public void The_parts_of_a_budget_add_up_as_shown_and_none_that_is_there_shows_as_nothing()
    {
        var random = new Random(1);
        long Any() => random.NextInt64(1, (long)Math.Pow(10, random.Next(1, 12)));
        static decimal Read(string? shown) => decimal.Parse(shown?[1..] ?? "0", CultureInfo.InvariantCulture);
        for (var count = 0; count < 10_000; count++)
        {
            long[] parts = [Any(), Any(), Any()];

            var figures = BudgetFigures.Of(parts.Sum(), parts[0], parts[1]);

            decimal[] shown = [Read(figures.Spent), Read(figures.Held), Read(figures.Left)];
            Assert.Equal(Read(figures.Limit), shown.Sum());
            Assert.DoesNotContain(0, shown);
        }
    }

    [Fact]
    public async Task A_refusal_does_not_round_what_is_left_up_to_what_is_needed()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.01m),
            }
        );
        var key = await minter.IssueKeyAsync();
        await minter.CallAsync(key.Secret, Spending.Prompt(200_000));
        var needed = (await minter.Get<Ledger.Refusals.RefusalLog>().RecentAsync(key.Key.Id))[0].NeededNanos!.Value;
        await minter.ChangeKeyAsync(key, row => row.SetLimit(needed - 1));
        using var client = minter.Client(key.Secret);

        var error = (await client.ChatAsync(Spending.Prompt(200_000)).JsonAsync())["error"]!;

        Assert.Contains(
            $"up to {Nanos.FormatExact(needed)} and your key has {Nanos.FormatExact(needed - 1)} left",
            (string?)error["message"]
        );
    }
}
