using System.Globalization;

namespace Minter.Ledger.Rosters;

/// <summary>Keeps a note short, however many rows it is about.</summary>
internal static class Listing
{
    public static string Of(IReadOnlyCollection<string> items, int most = 5) =>
        string.Join(", ", items.Take(most)) + (items.Count > most ? $" and {Number(items.Count - most)} more" : "");

    public static string Rows(IEnumerable<int> rows)
    {
        var numbers = rows.Select(row => row.ToString(CultureInfo.InvariantCulture)).ToList();
        return $"{(numbers.Count == 1 ? "row" : "rows")} {Of(numbers)}";
    }

    public static string People(int count) => count == 1 ? "1 person is" : $"{Number(count)} people are";

    public static string Number(int count) => count.ToString("N0", CultureInfo.InvariantCulture);
}
