using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

/// <summary>Finds the header: under a title, or wherever sorting the whole sheet has put it.</summary>
internal static partial class HeaderSearch
{
    private const int RowsBeforeHeader = 50;
    private const int EmailScore = 100;
    private const int OtherScore = 2;

    /// <summary>How much the first rows look like a roster's.</summary>
    public static int Likeness(IEnumerable<SheetRow> rows)
    {
        var top = rows.Take(RowsBeforeHeader).ToList();
        return (AtTop(top) is { } header ? ScoreOf(header) : 0) + (top.Exists(row => row.HasAddress) ? 1 : 0);
    }

    public static SheetRow? Find(IEnumerable<SheetRow> rows) =>
        AtTop([.. rows.Take(RowsBeforeHeader)])
        ?? rows.Where(row => !row.HasAddress)
            .Take(RowsBeforeHeader)
            .Where(row => ScoreOf(row) > OtherScore)
            .MaxBy(ScoreOf);

    /// <summary>Whether the rows above the header are people, and not a title that names the teacher's address.</summary>
    public static bool IsAmongPeople(SheetRow header, IEnumerable<SheetRow> rows)
    {
        var email = Array.FindIndex(header.Cells, cell => Headers.MeaningOf(cell)?.Role is RosterRole.Email);
        SheetRow? before = null;
        var count = 0;
        foreach (var row in rows.TakeWhile(row => row.Number < header.Number))
        {
            if (row.HasAddress && email >= 0 && !CellText.IsAddress(row[email]) || Label().IsMatch(row[0]))
            {
                return false;
            }

            before = row;
            count += row.HasAddress ? 1 : -1;
        }

        if (before is null || count < 1)
        {
            return false;
        }

        var below = rows.Where(row => row.Number > header.Number && row.HasAddress).Take(2).ToList();
        return below.Count == 0
            || (
                before.Number == header.Number - 1
                && before.HasAddress
                && (count > 2 || IsSorted([before, header, .. below]))
            );
    }

    private static bool IsSorted(List<SheetRow> rows) =>
        Enumerable
            .Range(0, rows.Min(row => row.Cells.Length))
            .Select(column => rows.ConvertAll(row => row[column].ToUpperInvariant()))
            .Any(cells =>
                cells.SequenceEqual(cells.Order(StringComparer.Ordinal))
                || cells.SequenceEqual(cells.OrderDescending(StringComparer.Ordinal))
            );

    /// <summary>The row with most known headers, that of the email first; or else whatever stands above the first address.</summary>
    private static SheetRow? AtTop(List<SheetRow> top) =>
        top.Where(row => !row.HasAddress && ScoreOf(row) >= EmailScore).MaxBy(ScoreOf)
        ?? top.TakeWhile(row => !row.HasAddress).Reverse().MaxBy(ScoreOf);

    private static int ScoreOf(SheetRow row) =>
        row
            .Cells.Distinct()
            .Sum(cell =>
                Headers.MeaningOf(cell)?.Role switch
                {
                    // "Active" or "Declined" is more often a value than a header.
                    null or RosterRole.Status => 0,
                    RosterRole.Email => EmailScore,
                    _ => OtherScore,
                }
            );

    [GeneratedRegex(
        ":$|^(teacher|instructor|lecturer|organi[sz]er|host|contact|[a-z]+ by)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Label();
}
