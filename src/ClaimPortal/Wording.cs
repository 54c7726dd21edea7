using System.Globalization;
using System.Text;

namespace Minter.ClaimPortal;

/// <summary>Numbers and text on their way to and from people, the same in every machine locale.</summary>
internal static class Wording
{
    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long number, string noun) => $"{Number(number)} {noun}{(number == 1 ? "" : "s")}";

    /// <summary>Follows an amount, as in "$2.00 a day".</summary>
    public static string Refills(ResetPeriod period) =>
        period switch
        {
            ResetPeriod.EightHours => " every 8 hours",
            ResetPeriod.Daily => " a day",
            ResetPeriod.Weekly => " a week",
            ResetPeriod.Monthly => " a month",
            _ => "",
        };

    /// <summary>How long a top-up lasts. It follows the amount or the key, and is empty for a budget that never refills.</summary>
    public static string Lasts(ResetPeriod period, bool isForEveryPeriod) =>
        period == ResetPeriod.Never ? ""
        : isForEveryPeriod ? ", now and after every refill"
        : ", until the next refill";

    /// <summary>A share as an SVG length.</summary>
    public static string Percent(double part, double whole) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{(whole > 0 ? Math.Clamp(100 * part / whole, 0, 100) : 0):0.##}%"
        );

    /// <summary>
    /// One trimmed line of at most <paramref name="maxLength"/> characters, with none that control a terminal or
    /// reverse what follows.
    /// </summary>
    public static string Line(string? text, int maxLength) =>
        string.Concat(
                (text ?? "")
                    .EnumerateRunes()
                    .Where(rune =>
                        !Rune.IsControl(rune)
                        && rune.Value is not ((>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069))
                    )
                    .SkipWhile(Rune.IsWhiteSpace)
                    .Take(maxLength)
            )
            .TrimEnd();
}
