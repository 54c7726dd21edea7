using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;
using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Organizers.Exports;

/// <summary>A download that is read and sent a batch at a time, and in which no cell can be a formula.</summary>
/// <param name="readAfter">The rows that follow this one, or the first rows for null. Empty ends the file.</param>
internal sealed partial class CsvFile<TRow>(
    string name,
    Func<TRow?, Task<List<TRow>>> readAfter,
    params (string Header, Func<TRow, object?> Value)[] columns
) : IResult
    where TRow : class
{
    public CsvFile(string name, List<TRow> rows, params (string Header, Func<TRow, object?> Value)[] columns)
        : this(name, last => Task.FromResult(last is null ? rows : []), columns) { }

    public async Task ExecuteAsync(HttpContext httpContext)
    {
        // A failure here still becomes an error page. A later one breaks the connection, so a short file never looks whole.
        var rows = await readAfter(null);
        var response = httpContext.Response;
        response.ContentType = "text/csv; charset=utf-8";
        response.Headers.ContentDisposition = $"attachment; filename=\"{name}\"";

        // The byte order mark tells Excel that the file is UTF-8.
        var text = new StringBuilder("\uFEFF");
        await using var csv = new CsvWriter(new StringWriter(text), CultureInfo.InvariantCulture);
        Array.ForEach(columns, column => csv.WriteField(column.Header));
        await csv.NextRecordAsync();
        while (true)
        {
            foreach (var row in rows)
            {
                foreach (var value in columns.Select(column => column.Value(row)))
                {
                    csv.WriteField(Cell(value), shouldQuote: value is string);
                }

                await csv.NextRecordAsync();
            }

            await csv.FlushAsync();
            await response.WriteAsync(text.ToString(), httpContext.RequestAborted);
            if (rows.Count == 0)
            {
                return;
            }

            text.Clear();
            rows = await readAfter(rows[^1]);
        }
    }

    private static string? Cell(object? value) =>
        value switch
        {
            string text => FormulaStart().Replace(text, "'"),
            DateTimeOffset moment => moment.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z",
            DateOnly day => day.ToString("O", CultureInfo.InvariantCulture),
            bool flag => flag ? "yes" : "no",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    /// <summary>Also after a semicolon, a tab or a line break, where a spreadsheet of another locale starts a new cell.</summary>
    [GeneratedRegex("""(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")]
    private static partial Regex FormulaStart();
}
