using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace Minter.Ledger.Rosters;

/// <summary>Cuts text into rows and cells.</summary>
internal static partial class CsvSheet
{
    private const int MaxRowLength = 1_500_000;
    private const int MaxRowNumber = 1 << 20;

    /// <summary>Leaves out empty rows. Each pass cuts the text again, since 10 MB of small cells would fill the memory.</summary>
    public static IEnumerable<SheetRow> Read(string text)
    {
        var stated = Stated().Match(text);
        string[] separators = stated.Success ? [stated.Groups[1].Value] : [",", ";", "\t", "|"];
        var body = text[stated.Length..];
        return separators.Select(separator => Cut(body, separator)).MaxBy(HeaderSearch.Likeness)!;
    }

    private static IEnumerable<SheetRow> Cut(string text, string separator)
    {
        using var source = new RowBoundedReader(text);
        using var parser = new CsvParser(
            source,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = separator,
                IgnoreBlankLines = false,
                BadDataFound = null,
                TrimOptions = TrimOptions.Trim,
            }
        );
        var count = 0;
        while (parser.Read())
        {
            source.Begin(parser.Row + 1);
            var width = parser.Count;
            while (width > 0 && CellText.Clean(parser[width - 1]) is "")
            {
                width--;
            }

            if (width > 0)
            {
                SheetRow.RequireWithinLimits(parser.Row, width, count++);
                var record = Enumerable.Range(0, width).Select(index => parser[index]).ToArray();
                yield return new(
                    parser.Row,
                    Array.ConvertAll(record, CellText.Clean),
                    HasOpenQuote(parser.RawRecord, record, separator)
                );
            }
        }
    }

    private static bool HasOpenQuote(string raw, string[] record, string separator)
    {
        if (raw.Count('"') % 2 == 1 && record[^1].Contains('\n', StringComparison.Ordinal))
        {
            return true;
        }

        // Two stray quotes close each other, and take the rows between them into one cell. Unlike the lines of a form's
        // paragraph, those have their addresses where this row has its own.
        var paragraphs = record.Where(cell => cell.Contains('\n', StringComparison.Ordinal));
        if (
            !paragraphs
                .SelectMany(cell => cell.Split('\n'))
                .Any(line => line.Contains('@', StringComparison.Ordinal) && AddressColumns(line, separator).Count > 0)
        )
        {
            return false;
        }

        var lines = raw.Split('\n');
        var own = AddressColumns(lines[0], separator);
        return own.Count == 0
            ? !record.Select(CellText.Clean).Any(CellText.IsAddress)
            : lines
                .Skip(1)
                .Any(line =>
                    line.Contains(separator, StringComparison.Ordinal)
                    && AddressColumns(line, separator).SequenceEqual(own)
                );
    }

    private static List<int> AddressColumns(string line, string separator) =>
        [
            .. Quoted()
                .Replace(line, quoted => quoted.Value.Replace(separator, "", StringComparison.Ordinal))
                .Split(separator)
                .Index()
                .Where(cell => CellText.IsAddress(cell.Item.Trim(' ', '"')))
                .Select(cell => cell.Index),
        ];

    [GeneratedRegex("\\A\"?sep=([^\"\\n])\"?[,;\\t]*\\n", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Stated();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    /// <summary>The parser keeps a whole row, with 16 bytes for each comma, so a long row must be stopped on its way in.</summary>
    private sealed class RowBoundedReader(string text) : StringReader(text)
    {
        private const int LongestRead = 4096;

        private int _row = 1;
        private int _length;

        public void Begin(int row)
        {
            _row = row;
            _length = 0;
            if (row > MaxRowNumber + 1)
            {
                throw new UnreadableRosterException("The file has more than 1,048,576 rows. Remove the empty ones.");
            }
        }

        public override int Read(char[] buffer, int index, int count)
        {
            if (_length > MaxRowLength)
            {
                throw new UnreadableRosterException(
                    $"Row {_row}: It is longer than 1,500,000 characters. Look for a quote that is not closed, or remove columns."
                );
            }

            var read = base.Read(buffer, index, Math.Min(count, LongestRead));
            _length += read;
            return read;
        }
    }
}
