using System.Globalization;

namespace Minter.Ledger.Money;

/// <summary>Money is whole nano-dollars in a <see cref="long"/>. Dollars exist only at the edges.</summary>
public static class Nanos
{
    public const long PerDollar = 1_000_000_000;

    /// <summary>Lua counts in doubles, which are exact to nine times this.</summary>
    public const long Max = MaxDollars * PerDollar;

    public const long MaxDollars = 1_000_000;

    /// <summary>False for a negative amount, one above <see cref="MaxDollars"/>, or a fraction of a nano-dollar.</summary>
    public static bool TryFromDollars(decimal dollars, out long nanos)
    {
        var fits = dollars is >= 0 and <= MaxDollars && decimal.IsInteger(dollars * PerDollar);
        nanos = fits ? (long)(dollars * PerDollar) : 0;
        return fits;
    }

    /// <summary>For amounts that a provider reports: rounded up, and kept within 0 and <see cref="Max"/>.</summary>
    public static long CeilingOf(decimal dollars) =>
        (long)decimal.Ceiling(Math.Clamp(dollars, 0, MaxDollars) * PerDollar);

    /// <summary>Exact, with no trailing zeros.</summary>
    public static decimal ToDollars(long nanos) => (decimal)nanos / PerDollar;

    public static decimal? ToDollars(long? nanos) => nanos is { } amount ? ToDollars(amount) : null;

    /// <summary>For people: cents from a dollar up, and three significant digits below, as in $1.50, $0.38 and $0.000123.</summary>
    public static string Format(long nanos) => FormatExact(Round(nanos, DecimalsOf(nanos)));

    /// <summary>How many decimals <see cref="Format"/> keeps of this amount.</summary>
    public static int DecimalsOf(long nanos)
    {
        var decimals = 2;
        for (var threshold = PerDollar; decimals < 9 && nanos != 0 && Math.Abs(nanos) < threshold; threshold /= 10)
        {
            decimals++;
        }

        return decimals;
    }

    /// <summary>The one rule for amounts that people read: to the nearest, and a half goes up.</summary>
    public static Int128 Round(long nanos, int decimals) =>
        (Int128)(decimal.Round(ToDollars(nanos), decimals, MidpointRounding.AwayFromZero) * PerDollar);

    /// <summary>With every digit, for a price or a figure to copy.</summary>
    public static string FormatExact(Int128 nanos) =>
        ((decimal)nanos / PerDollar).ToString("$#,0.00#######", CultureInfo.InvariantCulture);
}
