using System.Globalization;
using System.Security.Cryptography;

namespace Minter.Ledger;

/// <summary>Ids that are unique across nodes and sort by age, which keeps indexes compact and paging stable. They are not secret.</summary>
public static class SortableId
{
    private static readonly string Process = RandomNumberGenerator.GetHexString(10, lowercase: true);
    private static int s_counter;

    public static string Next(string prefix, DateTimeOffset now) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{prefix}{now.ToUnixTimeMilliseconds():x11}{Interlocked.Increment(ref s_counter):x8}{Process}"
        );
}
