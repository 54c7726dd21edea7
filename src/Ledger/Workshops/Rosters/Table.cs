namespace Minter.Ledger.Rosters;

/// <summary>A sheet with its header found and its columns surveyed.</summary>
internal sealed class Table
{
    private readonly List<Column> _columns;
    private readonly bool _isHeaderAmongPeople;

    private Table(IEnumerable<SheetRow> rows, SheetRow first)
    {
        Rows = rows;
        Header = HeaderSearch.Find(rows);
        Place = $"Row {(Header ?? first).Number}:";
        _isHeaderAmongPeople = Header is not null && HeaderSearch.IsAmongPeople(Header, rows);
        _columns = [.. (Header?.Cells ?? []).Select((title, index) => new Column(index, title))];
        SheetRow? points = null;
        foreach (var row in rows.Where(row => !IsTitle(row) && !IsHeader(row)))
        {
            points ??= ExtraRows.HasPoints(row) ? row : null;
            if (!ExtraRows.IsNoPerson(row))
            {
                Survey(row);
            }
        }

        Origin = new(_columns, points);
    }

    /// <summary>All that are not empty, with the header and any title.</summary>
    public IEnumerable<SheetRow> Rows { get; }

    public SheetRow? Header { get; }

    /// <summary>The start of a message about the columns.</summary>
    public string Place { get; }

    public IReadOnlyList<Column> Columns => _columns;

    public Origin Origin { get; }

    public bool HasRowOfSeveralCells { get; private set; }

    /// <summary>Null for a sheet with nothing in it.</summary>
    public static Table? Of(IEnumerable<SheetRow> rows) => rows.FirstOrDefault() is { } first ? new(rows, first) : null;

    public bool IsHeader(SheetRow row) => Header is not null && row.Cells.AsSpan().SequenceEqual(Header.Cells);

    public bool IsTitle(SheetRow row) => row.Number < Header?.Number && !_isHeaderAmongPeople;

    private void Survey(SheetRow row)
    {
        HasRowOfSeveralCells = HasRowOfSeveralCells || row.Cells.Count(cell => cell is not "") > 1;
        foreach (var (index, cell) in row.Cells.Index())
        {
            if (index == _columns.Count)
            {
                _columns.Add(new(index, ""));
            }

            _columns[index].See(row.Number, cell);
        }
    }
}
