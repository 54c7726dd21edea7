using System.Globalization;

namespace Minter.ClaimPortal;

/// <summary>Writes amounts that stand together, all with the same number of decimals.</summary>
internal readonly record struct Amounts(int Decimals)
{
    private const int MostDecimals = 6;

    private long Unit => (long)Math.Pow(10, 9 - Decimals);

    /// <summary>With cents, or as many decimals as give each of these two digits.</summary>
    public static Amounts Showing(params IEnumerable<long> nanos)
    {
        var least = nanos.Where(amount => amount > 0).DefaultIfEmpty(Nanos.PerDollar).Min();
        var amounts = new Amounts(2);
        while (amounts.Decimals < MostDecimals && least < 10 * amounts.Unit)
        {
            amounts = new(amounts.Decimals + 1);
        }

        return amounts;
    }

    /// <summary>Spending is rounded up and what is left down, so the two add up, and nobody is promised too much.</summary>
    public long Up(long nanos) => Down(nanos + Unit - 1);

    public long Down(long nanos) => nanos / Unit * Unit;

    /// <summary>One of several parts, rounded so that they add up to their rounded sum.</summary>
    /// <param name="before">The sum of the parts above it.</param>
    public string Part(long before, long nanos) => Left(Down(before + nanos + (Unit / 2)) - Down(before + (Unit / 2)));

    public string Spent(long nanos) => nanos > 0 && nanos < Unit ? $"<{Left(Unit)}" : Left(Up(nanos));

    public string Left(long nanos) =>
        $"${Nanos.ToDollars(Down(nanos)).ToString($"N{Decimals}", CultureInfo.InvariantCulture)}";
}
