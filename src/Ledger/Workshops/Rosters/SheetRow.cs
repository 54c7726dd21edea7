namespace Minter.Ledger.Rosters;

/// <param name="Number">As a spreadsheet counts rows, from 1.</param>
/// <param name="Cells">Each on one line, with single spaces, and without the empty ones at the end.</param>
/// <param name="HasOpenQuote">Whether a quote that is not closed has swallowed what follows it.</param>
internal sealed record SheetRow(int Number, string[] Cells, bool HasOpenQuote = false)
{
    private const int MaxColumns = 5_000;
    private const int MaxRows = 100_000;

    public bool HasAddress => Array.Exists(Cells, CellText.IsAddress);

    public string this[int? column] => column < Cells.Length ? Cells[column.Value] : "";

    /// <summary>For a row that has a value, before its cells take up memory.</summary>
    public static void RequireWithinLimits(int number, int columns, int rowsSoFar)
    {
        if (columns > MaxColumns)
        {
            throw new UnreadableRosterException(
                $"Row {number}: A roster can have 5,000 columns. Remove those that Minter does not need."
            );
        }

        if (rowsSoFar >= MaxRows)
        {
            throw new UnreadableRosterException(
                $"Row {number}: A roster can have 100,000 rows that are not empty, and 50,000 people."
            );
        }
    }
}
