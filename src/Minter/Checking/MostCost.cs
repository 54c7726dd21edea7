using Minter.Ledger.WorkshopFiles;

namespace Minter.Checking;

/// <summary>The most that an event can cost: its cap, once for each period in which keys work.</summary>
internal static class MostCost
{
    public static string Describe(Workshop workshop, DateTimeOffset now)
    {
        var estimated = EstimatedCall.DearestOf(workshop);
        return string.Join(
            Environment.NewLine,
            [
                OfEvent(workshop, estimated.Select(call => call.ExcessNanos).DefaultIfEmpty().Max(), now),
                .. estimated.Count > 0
                    ?
                    [
                        "  With allow_estimates, one call can take a key or a group past its budget, but not past the cap. At the worst:",
                    ]
                    : Array.Empty<string>(),
                .. estimated.Select(call => $"    {call.Describe(workshop.CapNanos)}"),
            ]
        );
    }

    /// <param name="excessNanos">How far one call can take a key past its budget.</param>
    private static string OfEvent(Workshop workshop, Int128 excessNanos, DateTimeOffset now)
    {
        var cap = Summary.Amount(workshop.CapNanos, workshop.CapReset);
        if (workshop.CountPeriods(workshop.CapReset, now) is not { } periods)
        {
            return $"The most this can cost: {cap}, with no end date.";
        }

        var keys = workshop is { Can.MeterCalls: true, OverdraftNanos: > 0 } ? "budgets and overdrafts" : "budgets";
        keys += excessNanos > 0 ? ", each passed by one call," : "";
        var most = (Int128)workshop.CapNanos * periods;
        var overdraft = workshop.Can.MeterCalls ? workshop.OverdraftNanos : 0;
        var budgets =
            ((Int128?)workshop.BudgetNanos + overdraft + excessNanos)
            * workshop.MaxKeys
            * workshop.CountPeriods(workshop.BudgetReset, now);
        return $"The most this can cost: {Nanos.FormatExact(most)}"
            + (
                periods > 1
                    ? $" ({cap}, over {periods} periods of the {workshop.ResetZone ?? DayZone.Utc} calendar)."
                    : "."
            )
            + (budgets < most ? $" Without top-ups, the keys' {keys} come to {Nanos.FormatExact(budgets.Value)}." : "");
    }
}
