using System.Xml;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Spreadsheet;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

/// <summary>Finds the sheet with the people in an .xlsx workbook.</summary>
internal static class WorkbookReader
{
    public static List<SheetRow> Read(byte[] file, List<string> notes)
    {
        try
        {
            WorkbookGuard.Check(file);
            using var document = SpreadsheetDocument.Open(new MemoryStream(file, writable: false), isEditable: false);
            return Read(document.WorkbookPart ?? throw new InvalidDataException(), notes);
        }
        catch (Exception broken) when (IsFromBadFile(broken))
        {
            throw new UnreadableRosterException(
                "This is a workbook or an archive that Minter cannot read: it is damaged, or not .xlsx. Save the sheet as .xlsx or CSV."
            );
        }
    }

    /// <summary>The library has no one exception for a malformed file.</summary>
    private static bool IsFromBadFile(Exception exception) =>
        exception
            is InvalidDataException
                or IOException
                or XmlException
                or OpenXmlPackageException
                or FormatException
                or OverflowException
                or ArgumentException
                or InvalidOperationException
                or InvalidCastException
                or KeyNotFoundException
                or NotSupportedException;

    private static List<SheetRow> Read(WorkbookPart book, List<string> notes)
    {
        var texts = new WorkbookCells(book);
        var listed = book.Workbook?.Sheets?.Elements<Sheet>() ?? [];
        List<WorkbookSheet> visible = [];
        List<string> hidden = [];
        foreach (var sheet in listed.DistinctBy(sheet => book.GetPartById(sheet.Id?.Value ?? "")))
        {
            var name = Quote.Of(sheet.Name?.Value ?? "");
            if (sheet.State?.InnerText is "hidden" or "veryHidden")
            {
                hidden.Add($"{name} (hidden)");
            }
            else if (book.GetPartById(sheet.Id!.Value!) is WorksheetPart part)
            {
                visible.Add(new(name, part, texts));
            }
        }

        var filled = visible.FindAll(sheet => sheet.Rows.Count > 0);
        var best = filled.MaxBy(Fitness);
        List<string> others = [.. filled.Where(sheet => sheet != best).Select(sheet => sheet.Name), .. hidden];

        // A blank or a header alone lifts the roster, which must not happen while the people may be on another sheet.
        if (visible.Count == 0 || (others.Count > 0 && best?.Rows.Exists(row => row.HasAddress) is not true))
        {
            throw new UnreadableRosterException(
                "No visible sheet of the workbook has addresses. Show the sheet with the people, or save it as CSV."
            );
        }

        if (best is null)
        {
            return [];
        }

        notes.AddRange(NotesOn(best, others));
        return best.Rows;
    }

    /// <summary>A cover sheet may name the teacher's address, and pretix lists the orders before the attendees.</summary>
    private static (bool HasAddresses, bool HasEmailHeader, bool HasAttendees) Fitness(WorkbookSheet sheet)
    {
        var emails = (HeaderSearch.Find(sheet.Rows)?.Cells ?? [])
            .Select(Headers.MeaningOf)
            .Where(meaning => meaning?.Role is RosterRole.Email)
            .ToList();
        var addresses = sheet.Rows.Where(row => row.HasAddress).Take(2).Count();
        return (
            addresses > 0,
            emails.Count > 0 || addresses > 1,
            emails.Count > 1 && emails.Exists(meaning => meaning!.Whose is Whose.Attendee)
        );
    }

    private static IEnumerable<string> NotesOn(WorkbookSheet sheet, List<string> others)
    {
        if (others.Count > 0)
        {
            yield return $"Only the sheet {sheet.Name} is read, and not {Listing.Of(others)}. For another, save that one alone.";
        }

        if (sheet.HiddenRows.Count > 0)
        {
            yield return $"Hidden and filtered rows are read like the others: {Listing.Rows(sheet.HiddenRows)}. "
                + "Delete them to leave them out.";
        }

        if (sheet.MergedRows.Count > 0)
        {
            yield return $"A merged cell counts in full for each of its rows, so also for {Listing.Rows(sheet.MergedRows)}.";
        }
    }
}
