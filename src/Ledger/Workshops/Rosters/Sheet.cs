using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace Minter.Ledger.Rosters;

/// <param name="Number">As a spreadsheet counts rows, from 1.</param>
/// <param name="Cells">Each on one line, with single spaces, and without the empty ones at the end.</param>
/// <param name="HasOpenQuote">Whether a quote that is not closed has swallowed what follows it.</param>
internal sealed record SheetRow(int Number, string[] Cells, bool HasOpenQuote)
{
    public string this[int? column] => column < Cells.Length ? Cells[column.Value] : "";
}

/// <summary>Cuts text into rows and cells.</summary>
internal static partial class Sheet
{
    /// <summary>Those that the text may use: the one that it states in Excel's way, or else the usual ones.</summary>
    public static string[] SeparatorsOf(string text) =>
        Stated().Match(text) is { Success: true } stated ? [stated.Groups[1].Value] : [",", ";", "\t", "|"];

    /// <summary>Leaves out empty rows.</summary>
    public static IEnumerable<SheetRow> Read(string text, string separator)
    {
        using var parser = new CsvParser(
            new StringReader(Stated().Replace(text, "")),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = separator,
                IgnoreBlankLines = false,
                BadDataFound = null,
                TrimOptions = TrimOptions.Trim,
            }
        );
        while (parser.Read())
        {
            var cells = Array.ConvertAll(parser.Record!, cell =>
                Gaps().Replace(Unseen().Replace(cell, ""), " ").Trim()
            );
            if (Array.FindLastIndex(cells, cell => cell is not "") is >= 0 and var last)
            {
                // Two stray quotes close each other, and take the rows between them into one cell.
                var swallows = parser.Record!.Any(cell =>
                    cell.Contains('\n', StringComparison.Ordinal)
                    && cell.Contains('@', StringComparison.Ordinal)
                    && cell.Contains(separator, StringComparison.Ordinal)
                );
                yield return new(
                    parser.Row,
                    cells[..(last + 1)],
                    swallows
                        || (
                            parser.RawRecord.Count('"') % 2 == 1
                            && parser.Record![^1].Contains('\n', StringComparison.Ordinal)
                        )
                );
            }
        }
    }

    [GeneratedRegex("\\A\"?sep=([^\"\\n])\"?[,;\\t]*\\n", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Stated();

    [GeneratedRegex(@"[\s\p{Cc}]+")]
    private static partial Regex Gaps();

    /// <summary>What copying from a page or a mail brings along. Joiners are part of some scripts, and stay.</summary>
    [GeneratedRegex(@"[\uFEFF\u00AD\u200B\u200E\u200F\u202A-\u202E\u2060\u2066-\u2069]")]
    private static partial Regex Unseen();
}
