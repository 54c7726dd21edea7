using System.Globalization;
using System.Text.RegularExpressions;
using DocumentFormat.OpenXml;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Spreadsheet;

namespace Minter.Ledger.Rosters;

/// <summary>Gives the text of a workbook's cells, and counts them against the limits for all its sheets together.</summary>
internal sealed partial class WorkbookCells
{
    private const int MaxCells = 2_000_000;
    private const int MaxSharedStrings = 500_000;
    private const int MaxCharacters = 20_000_000;

    private static readonly NumberFormat General = new(0, null);

    private readonly List<string> _shared = [];
    private readonly List<NumberFormat> _formats;
    private readonly bool _awaitsCalculation;
    private int _cells;
    private int _characters;

    public WorkbookCells(WorkbookPart book)
    {
        _awaitsCalculation = book.Workbook?.CalculationProperties?.FullCalculationOnLoad?.Value is true;
        var styles = book.WorkbookStylesPart?.Stylesheet;
        var stated = (styles?.NumberingFormats?.Elements<NumberingFormat>() ?? [])
            .DistinctBy(format => format.NumberFormatId?.Value ?? 0)
            .ToDictionary(
                format => format.NumberFormatId?.Value ?? 0,
                format => new NumberFormat(0, format.FormatCode?.Value)
            );
        _formats =
        [
            .. (styles?.CellFormats?.Elements<CellFormat>() ?? [])
                .Select(style => style.NumberFormatId?.Value ?? 0)
                .Select(id => stated.GetValueOrDefault(id) ?? (id == 0 ? General : new(id, null))),
        ];
        if (book.SharedStringTablePart is { } strings)
        {
            ReadSharedStrings(strings);
        }
    }

    public void Count(int cells, int characters = 0)
    {
        _cells += cells;
        _characters += characters;
        if (_cells > MaxCells || _characters > MaxCharacters)
        {
            throw WorkbookGuard.TooLarge(
                _cells > MaxCells ? "has more than 2,000,000 cells" : "has more than 20,000,000 characters of text"
            );
        }
    }

    public string TextOf(Cell cell)
    {
        var value = cell.CellValue?.Text ?? "";
        var text = (cell.DataType?.InnerText ?? "n") switch
        {
            "inlineStr" when cell.InlineString is { } inline => TextOf(inline),
            "str" or "inlineStr" => Decoded(value),

            // Programs that cannot calculate save no result, or 0 and a request to calculate on opening.
            _ when cell.CellFormula is not null && (value is "" || (value is "0" && _awaitsCalculation)) =>
                CellText.Uncalculated,
            _ when value is "" => "",
            "s" => _shared[int.Parse(value, CultureInfo.InvariantCulture)],
            "b" => value is "1" or "true" ? "TRUE" : "FALSE",
            "n" when double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) =>
                CellText.Clean(
                    (_formats.ElementAtOrDefault((int)(cell.StyleIndex?.Value ?? 0)) ?? General).Write(number)
                ),
            _ => Decoded(value),
        };
        Count(0, text.Length);
        return text;
    }

    /// <summary>Without the phonetic reading that Japanese text carries along.</summary>
    private static string TextOf(RstType text) =>
        Decoded(text.Text?.Text + string.Concat(text.Elements<Run>().Select(run => run.Text?.Text)));

    private static string Decoded(string text) =>
        CellText.Clean(
            Escape().Replace(text, escape => ((char)Convert.ToInt32(escape.Groups[1].Value, 16)).ToString())
        );

    private void ReadSharedStrings(SharedStringTablePart strings)
    {
        using var reader = OpenXmlReader.Create(strings);
        while (reader.Read())
        {
            if (reader.IsStartElement && reader.ElementType == typeof(SharedStringItem))
            {
                _shared.Add(TextOf((SharedStringItem)reader.LoadCurrentElement()!));
                Count(0, _shared[^1].Length);
                if (_shared.Count > MaxSharedStrings)
                {
                    throw WorkbookGuard.TooLarge("has more than 500,000 different texts");
                }
            }
        }
    }

    /// <summary>As in _x000D_ for a carriage return. Half of a surrogate pair could not be stored.</summary>
    [GeneratedRegex("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")]
    private static partial Regex Escape();
}
