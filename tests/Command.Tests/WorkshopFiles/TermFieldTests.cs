using Minter.Ledger.WorkshopFiles;

namespace Minter.Tests.Command.WorkshopFiles;

public sealed class TermFieldTests : IDisposable
{
    private const string Term = """
        slug: lab
        name: Spring class
        starts_at: 2027-04-05T09:00:00-07:00
        claims_open_at: 2027-04-05T00:00:00-07:00
        ends_at: 2027-07-11T23:00:00-07:00
        openrouter:
          budget_usd: 2
          budget_reset: weekly
          reset_time_zone: America/Los_Angeles
          models:
            - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10, price_cache_read_per_mtok: 1}
          guardrail:
            cap_usd: 2400
            max_keys: 1000
        """;

    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("cap_usd: 2400", "1000 keys of $2.00 that refill weekly can spend $28,000.00 in 14 periods")]
    [InlineData("cap_usd: 2400\n    reset_interval: monthly", "can spend $10,000.00 in 5 periods")]
    [InlineData("cap_usd: 2400\n    reset_interval: weekly", null)]
    [InlineData("cap_usd: 28000", null)]
    public void A_terms_refills_are_compared_with_the_cap(string cap, string? warning) =>
        AssertWarns(Sample.With("cap_usd: 2400", cap, Term), "cap_usd", warning);

    [Fact]
    public void Budgets_that_refill_for_ever_under_one_cap_are_warned_of() =>
        AssertWarns(
            Sample.With("ends_at: 2027-07-11T23:00:00-07:00\n", "", Term),
            "cap_usd",
            "one day it stops everyone"
        );

    [Theory]
    [InlineData("", "which begin at 17:00 in America/Los_Angeles")]
    [InlineData("reset_time_zone: UTC", null)]
    public void A_class_that_names_its_zone_is_told_when_refills_do_not_follow_it(string line, string? warning) =>
        AssertWarns(
            $"time_zone: America/Los_Angeles\n{Sample.With("reset_time_zone: America/Los_Angeles", line, Term)}",
            "reset_time_zone",
            warning
        );

    [Theory]
    [InlineData("reset_time_zone: PST", "is not a time zone")]
    [InlineData("reset_time_zone: Europe/Berln", "Did you mean Europe/Berlin?")]
    [InlineData("reset_time_zone: Europe/Berlin\n  mode: mint", "by its own days")]
    public void A_zone_that_cannot_be_followed_is_an_error(string line, string error) =>
        Assert.Contains(
            Sample.Read(Sample.With("reset_time_zone: America/Los_Angeles", line, Term)).Problems,
            problem =>
                problem is { IsWarning: false, Field: "openrouter.reset_time_zone" }
                && problem.Message.Contains(error, StringComparison.Ordinal)
        );

    [Fact]
    public async Task Check_prints_the_warning_and_the_zone() =>
        (await _desk.RunAsync("check", _desk.Save("lab.yaml", Term))).AssertSays(
            0,
            "in 14 periods",
            "by the days of America/Los_Angeles"
        );

    [Theory]
    [InlineData("europe/berlin", "Europe/Berlin")]
    [InlineData("Pacific Standard Time", "America/Los_Angeles")]
    public async Task Init_writes_the_zone(string given, string written)
    {
        var path = _desk.PathOf("lab.yaml");

        (
            await _desk.RunAsync(
                "init",
                path,
                "--name",
                "Lab",
                "--base-url",
                "http://127.0.0.1:9/v1",
                "--model",
                "m=1/10",
                "--time-zone",
                given
            )
        ).AssertSays(0);

        Assert.Equal(written, Sample.Read(await File.ReadAllTextAsync(path)).Workshop!.ResetZone!.Name);
    }

    private void AssertWarns(string yaml, string field, string? warning)
    {
        var found = Cautions
            .For(Sample.Read(yaml).Workshop!, _desk.Clock.GetUtcNow())
            .Where(caution => caution.Field.EndsWith(field, StringComparison.Ordinal));
        if (warning is null)
        {
            Assert.Empty(found);
        }
        else
        {
            Assert.Contains(warning, Assert.Single(found).Message, StringComparison.Ordinal);
        }
    }
}
