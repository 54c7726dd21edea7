namespace Minter.Ledger.WorkshopFiles;

/// <summary>Where budgets that refill do not fit the cap or the class's days.</summary>
internal static class RefillCautions
{
    public static IEnumerable<(string Field, string Message)> For(Workshop workshop, DateTimeOffset now)
    {
        var block = workshop.Upstream.Preset.Name;
        if (AboutCap(workshop, now) is { } cap)
        {
            yield return ($"{block}.guardrail.cap_usd", cap);
        }

        var refills = workshop.BudgetReset != ResetPeriod.Never || workshop.CapReset != ResetPeriod.Never;
        if (refills && workshop is { ResetZone: null, TimeZone: { } zone } && zone.Local(now).Offset != TimeSpan.Zero)
        {
            var clock = zone.Local(ResetPeriod.Daily.Start(now));
            yield return (
                $"{block}.reset_time_zone",
                $"Refills follow the days of UTC, which begin at {clock.Hour:00}:{clock.Minute:00} in {zone}. "
                    + $"Add `reset_time_zone: {zone}` for the class's own days, or `reset_time_zone: UTC` to keep these."
            );
        }
    }

    /// <summary>Where one round of budgets passes the cap already, <see cref="SenseChecks"/> says so.</summary>
    private static string? AboutCap(Workshop workshop, DateTimeOffset now)
    {
        if (workshop is not { BudgetNanos: > 0 and var budget, BudgetReset: not ResetPeriod.Never })
        {
            return null;
        }

        var round = (Int128)budget * (workshop.MaxKeys ?? 1);
        var rounds = RoundsUnderOneCap(workshop, now);
        if (round > workshop.CapNanos || round * rounds <= workshop.CapNanos)
        {
            return null;
        }

        var keys = workshop.MaxKeys is { } count
            ? $"{count} keys of {Nanos.Format(budget)}"
            : $"Keys of {Nanos.Format(budget)}";
        var cap = $"the cap of {Nanos.Format(workshop.CapNanos)}";
        var each = workshop.MaxKeys is null ? " each" : "";
        return rounds is { } times
            ? $"{keys} that refill {workshop.BudgetReset.Name()} can spend {Nanos.FormatExact(round * times)}{each} in {times} periods, "
                + $"and {cap} {(workshop.CapReset == ResetPeriod.Never ? "never refills" : "does not refill in that time")}. "
                + $"It covers {workshop.CapNanos / round} of those periods in full, and then stops everyone. "
                + "Raise cap_usd, lower budget_usd, or let the cap refill with reset_interval."
            : $"{keys} refill {workshop.BudgetReset.Name()} and never expire, and {cap} never refills, so one day it stops everyone. "
                + "Add ends_at, or let the cap refill with reset_interval.";
    }

    /// <summary>The most periods of a key's budget within one period of the cap. Null for no end to them.</summary>
    private static long? RoundsUnderOneCap(Workshop workshop, DateTimeOffset now)
    {
        var zone = workshop.FiledRefills.Zone;
        var inTerm = workshop.CountPeriods(workshop.BudgetReset, now);
        return workshop.CapReset == ResetPeriod.Never ? inTerm
            : workshop.CapReset <= workshop.BudgetReset ? 1
            : Math.Min(
                inTerm ?? long.MaxValue,
                zone.CountPeriods(
                    workshop.BudgetReset,
                    zone.Start(workshop.CapReset, now),
                    zone.Next(workshop.CapReset, now)!.Value
                )
            );
    }
}
