using System.Text.RegularExpressions;
using Minter.Ledger.People;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

public sealed record RosterPerson(EmailAddress Email, string? Name, string? Group, long? BudgetNanos);

/// <param name="Errors">Each with its row and its cause. With any, there are no people.</param>
/// <param name="Notes">What was passed over or assumed.</param>
public sealed record RosterReading(
    IReadOnlyList<RosterPerson> People,
    IReadOnlyList<string> Errors,
    IReadOnlyList<string> Notes
);

/// <summary>Reads a class list, as a spreadsheet or a course system has saved it.</summary>
public sealed partial class RosterReader
{
    public const int MaxBytes = 10 << 20;
    public const int MaxPeople = 50_000;

    private const int MaxNameLength = 200;
    private const int MostErrors = 20;
    private const int RowsBeforeHeader = 50;

    private readonly Dictionary<Role, int?> _columns = Enum.GetValues<Role>()
        .ToDictionary(role => role, _ => (int?)null);
    private readonly OrderedDictionary<string, (int Row, RosterPerson Person)> _people = [];
    private readonly List<string> _errors = [];
    private readonly List<string> _notes = [];

    private RosterReader() { }

    public static RosterReading Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new RosterReader();
        if (reader.Decode(bytes) is { } text)
        {
            reader.ReadText(FileText.Normalize(text));
            reader.NoteAlikeGroups();
        }

        return reader._errors.Count > 0
            ? new([], reader._errors, [])
            : new([.. reader._people.Values.Select(entry => entry.Person)], [], [.. reader._notes.Take(MostErrors)]);
    }

    private static EmailAddress? EmailIn(string cell) =>
        EmailAddress.Parse(Wrapped().Match(cell) is { Success: true } wrapped ? wrapped.Groups["email"].Value : cell);

    private static bool HasEmail(SheetRow row) => row.Cells.Any(cell => EmailIn(cell) is not null);

    /// <summary>The row with most known headers, that of the email first; or else whatever stands above the first address.</summary>
    private static (SheetRow? Header, int Score) FindHeader(List<SheetRow> top)
    {
        static int ScoreOf(SheetRow row) =>
            row.Cells.Sum(cell =>
                RosterColumns.RoleOf(cell) switch
                {
                    null => 0,
                    Role.Email => 100,
                    _ => 2,
                }
            );

        var candidates = top.Where(row => !HasEmail(row) && ScoreOf(row) >= 100).ToList() is [_, ..] named
            ? named
            : [.. top.TakeWhile(row => !HasEmail(row)).Reverse()];
        var header = candidates.MaxBy(ScoreOf);
        return (header, (header is null ? 0 : ScoreOf(header)) + (top.Exists(HasEmail) ? 1 : 0));
    }

    private string? Decode(ReadOnlySpan<byte> bytes)
    {
        var findings = new Findings("");
        var text = bytes switch
        {
            { Length: > MaxBytes } => Refuse(
                "The file is larger than 10 MB. Remove the columns that Minter does not need."
            ),
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, ..] or [0x1F, 0x8B, ..] => Refuse(
                "This is a workbook or an archive. Save the sheet as CSV."
            ),
            _ => FileText.Decode(bytes, findings),
        };
        _errors.AddRange(findings.Errors.Select(error => $"Row {error.Line}: {error.Message}"));
        _notes.AddRange(findings.Warnings.Select(warning => warning.Message));
        return text;
    }

    private string? Refuse(string error)
    {
        _errors.Add(error);
        return null;
    }

    private void ReadText(string text)
    {
        var (separator, top, (header, _)) = Sheet
            .SeparatorsOf(text)
            .Select(separator =>
                (Separator: separator, Top: Sheet.Read(text, separator).Take(RowsBeforeHeader).ToList())
            )
            .Select(cut => (cut.Separator, cut.Top, Found: FindHeader(cut.Top)))
            .MaxBy(cut => cut.Found.Score);
        if (top.Count == 0 || !TryPlaceColumns(header, top))
        {
            return;
        }

        foreach (var row in Sheet.Read(text, separator).TakeWhile(_ => _errors.Count < MostErrors))
        {
            if (ReadRow(row, header) is { } error)
            {
                _errors.Add($"Row {row.Number}: {error}");
            }

            if (_people.Count > MaxPeople)
            {
                _errors.Add($"Row {row.Number}: A roster can have 50,000 people.");
                return;
            }
        }
    }

    private void NoteAlikeGroups() =>
        _notes.InsertRange(
            0,
            _people
                .Values.Select(entry => entry.Person.Group)
                .OfType<string>()
                .DistinctBy(GroupNames.Fold)
                .GroupBy(RosterColumns.Plain)
                .Where(alike => alike.Count() > 1)
                .Select(alike =>
                    $"{Quote.Of(alike.First())} and {Quote.Of(alike.Last())} are two groups. Spell them alike if they are one."
                )
        );

    private bool TryPlaceColumns(SheetRow? header, List<SheetRow> top)
    {
        var titles = header?.Cells ?? [];
        var place = $"Row {(header ?? top[0]).Number}:";
        foreach (
            var same in titles
                .Index()
                .GroupBy(cell => RosterColumns.RoleOf(cell.Item))
                .Where(same => same.Key is not null)
        )
        {
            _columns[same.Key!.Value] = same.First().Index;
            if (same.ToList() is [var one, var other, ..] && same.Key is Role.Email or Role.Group or Role.Budget)
            {
                _errors.Add(
                    $"{place} {Quote.Of(one.Item)} and {Quote.Of(other.Item)} could each be the "
                        + $"{same.Key.Value.ToString().ToLowerInvariant()}. Rename one."
                );
            }
        }

        var data = top.FindAll(row => row.Number > (header?.Number ?? 0));
        var withEmails = data.SelectMany(row => row.Cells.Index())
            .Where(cell => EmailIn(cell.Item) is not null)
            .Select(cell => cell.Index)
            .Distinct()
            .ToList();
        _columns[Role.Email] ??= withEmails is [var only] ? only : null;
        var cause =
            _columns[Role.Email] is null
                ? $"{(withEmails.Count == 0 ? "No column has" : "Several columns have")} addresses. Head the right one email."
            : header is null && data.Exists(row => row.Cells.Count(cell => cell is not "") > 1)
                ? "There is no header. Add a first row such as email,name,group,budget."
            : header is not null && RosterColumns.IsOtherCurrency(header[_columns[Role.Budget]])
                ? "The budget is in another currency. Write it in US dollars."
            : null;
        _errors.AddRange(cause is null ? [] : [$"{place} {cause}"]);
        if (
            titles.Where((title, index) => title is not "" && !_columns.ContainsValue(index)).ToList()
            is [_, ..] ignored
        )
        {
            _notes.Add(
                $"These columns are ignored: {string.Join(", ", ignored.Take(MostErrors).Select(title => Quote.Of(title)))}."
            );
        }

        return _errors.Count == 0;
    }

    /// <summary>Gives what is wrong with it.</summary>
    private string? ReadRow(SheetRow row, SheetRow? header)
    {
        var typed = row[_columns[Role.Email]];
        if (row.HasOpenQuote)
        {
            return "A quote is opened and not closed. Close it, or take it out.";
        }

        if (header is not null && row.Cells.SequenceEqual(header.Cells))
        {
            return null;
        }

        if (row.Number < header?.Number || (!HasEmail(row) && NoPerson().IsMatch(row.Cells[0])))
        {
            _notes.Add($"Row {row.Number} is passed over: {Quote.Of(string.Join(' ', row.Cells).Trim())}.");
            return null;
        }

        var name = NameIn(row);
        var group = row[_columns[Role.Group]];
        var budget = BudgetIn(Narrowed(row[_columns[Role.Budget]]));
        var email = EmailIn(typed);
        return row.Cells.Length > header?.Cells.Length && row.Cells.Length > _columns[Role.Email] + 1
                ? "It has more cells than the header. Put quotes around a cell that has a comma."
            : email is null
                ? typed is "" ? "It has no email. Add one, or remove the row."
                    : $"{Quote.Of(typed)} is not one email address."
            : name.Length > MaxNameLength ? $"The name is longer than {MaxNameLength} characters."
            : group.Length > GroupNames.MaxLength
                ? $"The group's name is longer than {GroupNames.MaxLength} characters."
            : budget.Error
                ?? Add(row.Number, new(email, name is "" ? null : name, group is "" ? null : group, budget.Value));
    }

    /// <summary>East Asian keyboards give full-width digits.</summary>
    private static string Narrowed(string cell) =>
        string.Concat(cell.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter));

    private static Parsed<long?> BudgetIn(string cell) =>
        cell is "" ? (long?)null
        : ThousandsOrDecimals().IsMatch(cell)
            ? new Invalid(
                $"{Quote.Of(cell)} is ambiguous: the point may separate thousands or decimals. Write it as 1500 or 1.5."
            )
        : Numbers.Dollars(cell) is var dollars && dollars.Error is { } error ? new Invalid(error)
        : (long?)dollars.Value;

    /// <summary>Beside a first name alone, "Name" is the last name, as in German and French.</summary>
    private string NameIn(SheetRow row)
    {
        var whole = row[_columns[Role.Name]];
        var first = row[_columns[Role.FirstName]];
        var last = row[_columns[Role.LastName]];
        return whole is "" ? $"{first} {last}".Trim()
            : _columns[Role.LastName] is null && !whole.Split([' ', ',']).Intersect(first.Split(' ')).Any()
                ? $"{first} {whole}".Trim()
            : whole;
    }

    private string? Add(int row, RosterPerson person)
    {
        if (_people.TryAdd(person.Email.Normalized, (row, person)))
        {
            return null;
        }

        var (earlierRow, earlier) = _people[person.Email.Normalized];
        _notes.Add($"Row {row} repeats row {earlierRow}, and counts once.");
        return person with { Email = earlier.Email } == earlier
            ? null
            : $"{Quote.Of(person.Email.Text)} is the same mailbox as in row {earlierRow}, with another name, group or budget. Keep one.";
    }

    [GeneratedRegex(
        "^(?:[^<>@]*<(?<email>[^<>]+)>|mailto:(?<email>.+)|'(?<email>[^']+)'?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Wrapped();

    /// <summary>Canvas has a row of points under its header, and people add a sum, a comment or a Markdown fence.</summary>
    [GeneratedRegex(
        @"^(points possible$|(grand )?totals?\b|sum\b|summe\b|gesamt\b|#|```)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoPerson();

    [GeneratedRegex(@"^\D*[1-9][0-9]{0,2}\.[0-9]{3}\D*$")]
    private static partial Regex ThousandsOrDecimals();
}
