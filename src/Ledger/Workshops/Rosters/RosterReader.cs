using System.Collections.ObjectModel;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Ledger.Rosters;

/// <summary>Reads a class list, as a spreadsheet, a form, a ticket shop or a course system has saved it.</summary>
public static class RosterReader
{
    public const int MaxBytes = 10 << 20;
    public const int MaxPeople = 50_000;

    public static RosterReading Read(ReadOnlySpan<byte> bytes) =>
        Read(bytes, ReadOnlyDictionary<RosterRole, int?>.Empty);

    /// <param name="chosen">A column's index for a role, or null for no column. The other roles are guessed.</param>
    public static RosterReading Read(ReadOnlySpan<byte> bytes, IReadOnlyDictionary<RosterRole, int?> chosen)
    {
        try
        {
            List<string> fileNotes = [];
            if (Table.Of(RowsOf(bytes, fileNotes)) is not { } table)
            {
                return new([], [], fileNotes);
            }

            var choice = new ColumnChoice(table, chosen);
            var reading = choice.Errors.Count > 0 ? new([], choice.Errors, []) : PeopleReader.Read(table, choice);
            return reading with
            {
                Notes = reading.Errors.Count > 0 ? [] : [.. choice.Notes, .. reading.Notes, .. fileNotes],
                Columns = choice.Describe(),
            };
        }
        catch (UnreadableRosterException unreadable)
        {
            return new([], [unreadable.Message], []);
        }
    }

    private static IEnumerable<SheetRow> RowsOf(ReadOnlySpan<byte> bytes, List<string> notes) =>
        bytes switch
        {
            { Length: > MaxBytes } => throw new UnreadableRosterException(
                "The file is larger than 10 MB. Remove the columns that Minter does not need."
            ),
            [(byte)'P', (byte)'K', 3, 4, ..] => WorkbookReader.Read(bytes.ToArray(), notes),
            [0xD0, 0xCF, ..] => throw new UnreadableRosterException(
                "This is a workbook in the old .xls format, or one with a password. Save it as .xlsx without a password, or as CSV."
            ),
            [0x1F, 0x8B, ..] => throw new UnreadableRosterException(
                "This is an archive. Unpack it, and send the CSV or .xlsx file."
            ),
            _ => CsvSheet.Read(Decode(bytes, notes)),
        };

    private static string Decode(ReadOnlySpan<byte> bytes, List<string> notes)
    {
        var findings = new Findings("");
        var text = FileText.Decode(bytes, findings)
            ?? throw new UnreadableRosterException(
                string.Join(' ', findings.Errors.Select(error => $"Row {error.Line}: {error.Message}"))
            );
        notes.AddRange(findings.Warnings.Select(warning => warning.Message));
        return FileText.Normalize(text);
    }
}

/// <summary>The file cannot be cut into rows and columns. The message is for the organizer.</summary>
internal sealed class UnreadableRosterException(string message) : Exception(message);
