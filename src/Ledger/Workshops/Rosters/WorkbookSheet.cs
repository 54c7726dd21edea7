using System.Globalization;
using System.Text.RegularExpressions;
using DocumentFormat.OpenXml;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Spreadsheet;

namespace Minter.Ledger.Rosters;

/// <summary>One sheet of a workbook, cut into rows and cells.</summary>
internal sealed partial class WorkbookSheet
{
    private readonly WorkbookCells _texts;
    private readonly List<string> _cells = [];
    private readonly Dictionary<int, SheetRow> _rows = [];
    private int _row;
    private int _column;
    private bool _isRowHidden;

    public WorkbookSheet(string name, WorksheetPart part, WorkbookCells texts)
    {
        Name = name;
        _texts = texts;
        using var reader = OpenXmlReader.Create(part);
        while (reader.Read())
        {
            if (reader.IsStartElement)
            {
                ReadElement(reader);
            }
            else if (reader.ElementType == typeof(Row))
            {
                EndRow();
            }
        }

        Rows = [.. _rows.Values.OrderBy(row => row.Number)];
    }

    public string Name { get; }

    /// <summary>Without the empty ones.</summary>
    public List<SheetRow> Rows { get; }

    public List<int> HiddenRows { get; } = [];

    /// <summary>Those that got a value from a cell that is merged with the one above it.</summary>
    public SortedSet<int> MergedRows { get; } = [];

    private static string? Attribute(OpenXmlReader reader, string name) =>
        reader
            .Attributes.Where(attribute => attribute.LocalName == name)
            .Select(attribute => attribute.Value)
            .FirstOrDefault();

    /// <summary>The column from 0 and the row from 1, of a reference such as B7.</summary>
    private static (int Column, int Row) Locate(string reference) =>
        Reference().Match(reference) is { Success: true } parts
            ? (
                parts.Groups[1].Value.Aggregate(0, (sum, letter) => (sum * 26) + letter - 'A' + 1) - 1,
                int.Parse(parts.Groups[2].Value, CultureInfo.InvariantCulture)
            )
            : throw new FormatException("A cell's reference is malformed.");

    private void ReadElement(OpenXmlReader reader)
    {
        if (reader.ElementType == typeof(Cell))
        {
            _texts.Count(1);
            ReadCell((Cell)reader.LoadCurrentElement()!);
        }
        else if (reader.ElementType == typeof(Row))
        {
            _row = Attribute(reader, "r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : _row + 1;
            _column = -1;
            _isRowHidden = Attribute(reader, "hidden") is "1" or "true";
            _texts.Count(1);
        }
        else if (reader.ElementType == typeof(MergeCell) && Attribute(reader, "ref")?.Split(':') is [var from, var to])
        {
            FillDown(Locate(from), Locate(to).Row);
        }
    }

    private void ReadCell(Cell cell)
    {
        _column = cell.CellReference?.Value is { } reference ? Locate(reference).Column : _column + 1;
        if (_texts.TextOf(cell) is not "" and var text)
        {
            SheetRow.RequireWithinLimits(_row, _column + 1, _rows.Count);
            Put(_cells, _column, text);
        }
    }

    private void Put(List<string> cells, int column, string text)
    {
        _texts.Count(Math.Max(0, column - cells.Count));
        while (cells.Count <= column)
        {
            cells.Add("");
        }

        cells[column] = text;
    }

    private void EndRow()
    {
        if (_cells.Count == 0)
        {
            return;
        }

        _rows.Add(_row, new(_row, [.. _cells]));
        _cells.Clear();
        if (_isRowHidden)
        {
            HiddenRows.Add(_row);
        }
    }

    /// <summary>A team's name that is merged over its members' rows is saved in the first row only.</summary>
    private void FillDown((int Column, int Row) top, int lastRow)
    {
        if (_rows.GetValueOrDefault(top.Row)?[top.Column] is not { Length: > 0 } text)
        {
            return;
        }

        for (var number = top.Row + 1; number <= lastRow; number++)
        {
            var row = _rows.GetValueOrDefault(number);
            _texts.Count(Math.Max(1, (row?.Cells.Length ?? 0) / 10), row is null ? 0 : text.Length);
            if (row is not null)
            {
                var cells = row.Cells.ToList();
                Put(cells, top.Column, text);
                _rows[number] = row with { Cells = [.. cells] };
                MergedRows.Add(number);
            }
        }
    }

    [GeneratedRegex("^([A-Z]{1,3})([0-9]{1,7})$")]
    private static partial Regex Reference();
}
