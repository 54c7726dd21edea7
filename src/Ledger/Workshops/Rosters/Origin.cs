using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

/// <summary>What kind of system wrote a sheet, which says how far its headers can be trusted.</summary>
/// <param name="points">A gradebook's row of the most points, if there is one.</param>
internal sealed partial class Origin(IReadOnlyList<Column> columns, SheetRow? points)
{
    private readonly bool _isGradebook = columns.Any(column =>
        GradebookWord().IsMatch(column.Word) || MarksAside().IsMatch(Start(column))
    );

    public bool IsMinter { get; } =
        columns.Any(column => column.Word is "claimed") && columns.Any(column => column.Word is "email");

    public bool IsTicketShop { get; } =
        columns.Any(column => TicketWord().IsMatch(column.Word) || column.Header is "Order #");

    /// <summary>In any language, a form's first column is the time when it was sent.</summary>
    public bool IsForm { get; } =
        columns.Any(column => FormWord().IsMatch(column.Word))
        || (columns is [var first, ..] && Moment().IsMatch(first.Sample));

    public bool IsBrightspace { get; } = columns.Any(column => column.Word is "endoflineindicator" or "orgdefinedid");

    /// <summary>What a column looks like instead of what its header says, or null if there is no doubt.</summary>
    public string? DoubtAbout(Column column)
    {
        var isBudget = column.Meaning?.Role is RosterRole.Budget;
        if (isBudget && column.Header.Equals("budget_usd", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        if (
            !column.HasLetters
            && (MarksAside().IsMatch(Start(column)) || points?[column.Index].Any(char.IsAsciiDigit) is true)
        )
        {
            return "marks";
        }

        // Where there is a row of points, a column without any was added by the organizer.
        var mayBeMarks = _isGradebook && points is null && !Headers.SaysDollars(column.Header);
        if (!isBudget)
        {
            return mayBeMarks && !column.HasLetters && column.Sample.Contains('.', StringComparison.Ordinal)
                ? "marks"
                : null;
        }

        return mayBeMarks || MarksAside().IsMatch(Start(column)) || points?[column.Index] is not (null or "") ? "marks"
            : IsForm || IsTicketShop ? "an answer that people gave themselves"
            : null;
    }

    private static string Start(Column column) => column.Header[..Math.Min(column.Header.Length, 200)];

    /// <summary>Canvas adds the assignment's number, Moodle the kind of grade, and Blackboard the points.</summary>
    [GeneratedRegex(
        @"\((\d+|real|percentage|letter|%)\)$|[(\[][^)\]]*\b(pts|points|punkte|marks|score|out of)\b|\(/ ?\d+\)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex MarksAside();

    [GeneratedRegex(
        "^((current|final|total|overall)(score|grade|points)|score|coursetotal|weightedtotal|lastdownloadedfromthiscourse)$"
            + "|(maxpoints|pointsgrade)$|^(assignment|quiz|homework|exam|midterm)"
    )]
    private static partial Regex GradebookWord();

    [GeneratedRegex(
        "^(order(id|no|number|code|date|ref|reference)|ticket(type|name|id|code|number)|"
            + "booking(id|reference)|guestid|bestell(nummer|datum))$"
    )]
    private static partial Regex TicketWord();

    [GeneratedRegex(
        "^(timestamp|zeitstempel|horodateur|marcatemporal|completiontime|fertigstellungszeit|heuredefin|horadefinalizacion|"
            + "submitted(at|on)?|submi(t|ssion)(date|time|id)|datesubmitted|respon(se|dent)id|registrationtime|rsvpedon)$"
    )]
    private static partial Regex FormWord();

    [GeneratedRegex(@"^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4},?[ T]\d{1,2}[:.]\d\d")]
    private static partial Regex Moment();
}
