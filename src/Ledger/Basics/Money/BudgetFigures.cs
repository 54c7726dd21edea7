namespace Minter.Ledger.Money;

/// <summary>
/// A budget as people read it. All parts are rounded to the decimals that the smallest needs, so they add up to the limit, and a
/// budget that is barely touched or nearly gone shows as such.
/// </summary>
/// <param name="Over">What is spent and held beyond the limit. Null where nothing is.</param>
public sealed record BudgetFigures(string Limit, string Spent, string Held, string Left, string? Over)
{
    public static BudgetFigures Of(long limitNanos, long spentNanos, long heldNanos = 0)
    {
        long[] parts = [spentNanos, heldNanos, limitNanos - spentNanos - heldNanos];
        var decimals = parts.Max(Nanos.DecimalsOf);
        var limit = Nanos.Round(limitNanos, decimals);
        var spent = Nanos.Round(spentNanos, decimals);
        var held = Nanos.Round(heldNanos, decimals);
        var left = limit - spent - held;
        return new(
            Nanos.FormatExact(limit),
            Nanos.FormatExact(spent),
            Nanos.FormatExact(held),
            Nanos.FormatExact(Int128.Max(0, left)),
            left < 0 ? Nanos.FormatExact(-left) : null
        );
    }
}
