using System.Globalization;
using System.Security.Cryptography;

namespace Minter.Ledger;

/// <summary>Ids that are unique across nodes and sort by age, which keeps indexes compact and paging stable. They are not secret.</summary>
public static class SortableId
{
    private const int TimeDigits = 11;

    private static readonly string Process = RandomNumberGenerator.GetHexString(10, lowercase: true);
    private static int s_counter;

    public static string Next(string prefix, DateTimeOffset now) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{prefix}{now.ToUnixTimeMilliseconds():x11}{Interlocked.Increment(ref s_counter):x8}{Process}"
        );

    /// <summary>An id that sorts after <paramref name="earlier"/>, even if that is from a clock that ran ahead.</summary>
    public static string After(string? earlier, string prefix, DateTimeOffset now)
    {
        var soonest = earlier is null ? now : TimeOf(earlier).AddMilliseconds(1);
        return Next(prefix, soonest > now ? soonest : now);
    }

    /// <summary>Sorts after the ids from before this moment, and before all others.</summary>
    public static string FirstAt(string prefix, DateTimeOffset moment) =>
        string.Create(CultureInfo.InvariantCulture, $"{prefix}{moment.ToUnixTimeMilliseconds():x11}");

    public static DateTimeOffset TimeOf(string id) =>
        DateTimeOffset.FromUnixTimeMilliseconds(
            long.Parse(
                id.AsSpan(id.LastIndexOf('_') + 1, TimeDigits),
                NumberStyles.HexNumber,
                CultureInfo.InvariantCulture
            )
        );
}
