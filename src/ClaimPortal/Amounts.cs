namespace Minter.ClaimPortal;

/// <summary>Writes amounts that stand together, all rounded at the same decimal. For one budget, use <see cref="BudgetFigures"/>.</summary>
internal readonly record struct Amounts(int Decimals)
{
    private long Unit => (long)Math.Pow(10, 9 - Decimals);

    /// <summary>With as many decimals as the smallest of these has on its own.</summary>
    public static Amounts Showing(params IEnumerable<long> nanos) => new(nanos.DefaultIfEmpty().Max(Nanos.DecimalsOf));

    public long Up(long nanos) => Down(nanos + Unit - 1);

    public long Down(long nanos) => nanos / Unit * Unit;

    /// <summary>One of several parts, rounded so that they add up to their rounded sum.</summary>
    /// <param name="before">The sum of the parts above it.</param>
    public string Part(long before, long nanos) =>
        Nanos.FormatExact(Nanos.Round(before + nanos, Decimals) - Nanos.Round(before, Decimals));

    public string Spent(long nanos) => Nanos.FormatExact(Nanos.Round(nanos, Decimals));

    /// <summary>Where spending ends in a half and goes up, what is left goes down, so the two add up.</summary>
    public string Left(long nanos) => Spent(Decimals < 9 && nanos > 0 ? nanos - 1 : nanos);
}
