using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

/// <summary>Turns a table's rows into people.</summary>
internal sealed class PeopleReader(Table table, ColumnChoice columns)
{
    private const int MaxNameLength = 200;
    private const int MostErrors = 20;

    /// <summary>Eventbrite's text for a ticket whose holder has not given their details.</summary>
    private const string NotGiven = "Info Requested";

    private readonly Column _email = columns[RosterRole.Email]!;
    private readonly Dictionary<string, Entry> _people = [];
    private readonly RowNotes _notes = new();

    /// <summary>A ticket shop has a row for each ticket, so there a later row does not take back an earlier one.</summary>
    private bool DoesLaterRowCount => table.Origin.IsForm && !table.Origin.IsTicketShop;

    public static RosterReading Read(Table table, ColumnChoice columns) => new PeopleReader(table, columns).ReadAll();

    private RosterReading ReadAll()
    {
        List<string> errors = [];
        foreach (var row in table.Rows.TakeWhile(_ => errors.Count < MostErrors))
        {
            if (ReadRow(row) is { } error)
            {
                errors.Add($"Row {row.Number}: {error}");
            }

            if (_people.Count > RosterReader.MaxPeople)
            {
                errors.Add($"Row {row.Number}: A roster can have 50,000 people.");
                break;
            }
        }

        // Someone who cancelled and signed up again is not left out.
        _notes.Overruled.AddRange(
            _notes.LeftOut.Where(status => status.Mailbox is not null && _people.ContainsKey(status.Mailbox))
        );
        _notes.LeftOut.RemoveAll(status => status.Mailbox is not null && _people.ContainsKey(status.Mailbox));
        var people = _people.Values.OrderBy(entry => entry.FirstRow).Select(entry => entry.Person).ToList();
        var notes = _notes.Summarise(people).ToList();

        // Without an error, nobody would mean that the roster is lifted and anyone may claim.
        if (errors.Count == 0 && people.Count == 0 && _notes.LeftOut.Count + _notes.PassedOver.Count > 0)
        {
            errors.Add(
                $"Nobody would be on the roster. {string.Join(' ', notes)} To lift the roster, send an empty file."
            );
        }

        return errors.Count > 0 ? new([], errors, []) : new(people, [], notes);
    }

    /// <summary>Gives what is wrong with it.</summary>
    private string? ReadRow(SheetRow row)
    {
        if (row.HasOpenQuote)
        {
            return "A quote is opened and not closed. Close it, or take it out.";
        }

        if (table.IsHeader(row))
        {
            return null;
        }

        if (IsNoPerson(row))
        {
            _notes.PassOver(row);
            return null;
        }

        if (row.Cells.Length > table.Header?.Cells.Length && row.Cells.Length > _email.Index + 1)
        {
            return "It has more cells than the header. Put quotes around a cell that has a comma, or give each column a header.";
        }

        var isBuyers = row[_email.Index] is "" or NotGiven && row[columns.SpareEmail?.Index] is not "";
        var typed = isBuyers ? row[columns.SpareEmail!.Index] : row[_email.Index];
        typed = AreAddressesMarked ? typed.TrimStart('#') : typed;
        return IsLeftOut(row, typed, isBuyers) ? null : ReadPerson(row, typed, isBuyers);
    }

    private bool AreAddressesMarked =>
        table.Origin.IsBrightspace || _email.MarkedAddresses == _email.Addresses && _email.Addresses > 0;

    private bool IsNoPerson(SheetRow row)
    {
        var typed = row[_email.Index];
        var isCommentedOut =
            _email.Index == 0 && typed.StartsWith('#') && CellText.IsAddress(typed) && !AreAddressesMarked;
        var isSecondHeader = typed is not "" && typed == _email.Header && !row.HasAddress;

        // Such as the dates under a gradebook's header. Without a column of names, it could be someone who lacks an address.
        var namesNobody =
            (columns[RosterRole.Name] ?? columns[RosterRole.FirstName] ?? columns[RosterRole.LastName]) is not null
            && !row.HasAddress
            && Enum.GetValues<RosterRole>().All(role => row[columns[role]?.Index] is "");
        return namesNobody || table.IsTitle(row) || ExtraRows.IsNoPerson(row) || isCommentedOut || isSecondHeader;
    }

    private bool IsLeftOut(SheetRow row, string typed, bool isBuyers)
    {
        var statuses = columns
            .StatusColumns.Where(column => row[column.Index] is not "")
            .ToLookup(column => Statuses.Of(column.Word, row[column.Index]));
        if (statuses[Standing.Out].FirstOrDefault() is { } leaving)
        {
            var mailbox = CellText.Email(typed)?.Normalized;
            _notes.LeftOut.Add(new(row.Number, mailbox, leaving, row[leaving.Index]));
            if (mailbox is not null && DoesLaterRowCount && !isBuyers)
            {
                _people.Remove(mailbox);
            }

            return true;
        }

        if (statuses[Standing.Unknown].FirstOrDefault() is { } unknown)
        {
            _notes.Unknown.Add(new(row.Number, null, unknown, row[unknown.Index]));
        }

        return false;
    }

    private string? ReadPerson(SheetRow row, string typed, bool isBuyers)
    {
        if (
            Enum.GetValues<RosterRole>()
                .Select(role => CellText.FormulaError(Text(row, role)))
                .FirstOrDefault(error => error is not null) is
            { } failed
        )
        {
            return failed;
        }

        if (CellText.Email(typed) is not { } email)
        {
            return typed is ""
                ? "It has no email. Add one, or remove the row."
                : $"{Quote.Of(typed)} is not one email address.";
        }

        var name = NameIn(row);
        var group = Text(row, RosterRole.Group);
        var budget = CellText.Budget(Text(row, RosterRole.Budget), table.Origin.IsMinter);
        var person = new RosterPerson(email, name is "" ? null : name, group is "" ? null : group, budget.Value);
        return name.Length > MaxNameLength ? $"The name is longer than {MaxNameLength} characters."
            : group.Length > GroupNames.MaxLength
                ? $"The group's name is longer than {GroupNames.MaxLength} characters."
            : budget.Error ?? Add(new(row.Number, row.Number, person, isBuyers));
    }

    private string Text(SheetRow row, RosterRole role) =>
        row[columns[role]?.Index] is not NotGiven and var cell ? CellText.Unescaped(cell) : "";

    /// <summary>Beside a first name alone, "Name" is the last name, as in German and French.</summary>
    private string NameIn(SheetRow row)
    {
        var whole = Text(row, RosterRole.Name);
        var first = Text(row, RosterRole.FirstName);
        var last = Text(row, RosterRole.LastName);
        return whole is "" ? $"{first} {last}".Trim()
            : columns[RosterRole.LastName] is null && !whole.Split([' ', ',']).Intersect(first.Split(' ')).Any()
                ? $"{first} {whole}".Trim()
            : whole;
    }

    private string? Add(Entry entry)
    {
        var person = entry.Person;
        if (entry.HasBuyersAddress)
        {
            _notes.WithBuyersAddress.Add(entry.Row);
        }

        if (_people.TryAdd(person.Email.Normalized, entry))
        {
            return null;
        }

        var earlier = _people[person.Email.Normalized];
        var isSame = person with { Email = earlier.Person.Email } == earlier.Person;
        var mayDiffer =
            table.Origin.IsForm || table.Origin.IsTicketShop || entry.HasBuyersAddress || earlier.HasBuyersAddress;
        if (person.BudgetNanos != earlier.Person.BudgetNanos || !(isSame || mayDiffer))
        {
            return $"{Quote.Of(person.Email.Text)} is the same mailbox as in row {earlier.Row}, "
                + "with another name, group or budget. Keep one.";
        }

        if (!isSame && !entry.HasBuyersAddress && (DoesLaterRowCount || earlier.HasBuyersAddress))
        {
            _people[person.Email.Normalized] = entry with { FirstRow = earlier.FirstRow };
            _notes.Repeats.Add($"row {entry.Row} replaces row {earlier.Row}");
        }
        else
        {
            _notes.Repeats.Add(
                isSame
                    ? $"row {entry.Row} repeats row {earlier.Row}"
                    : $"row {entry.Row} is left out for having the address of row {earlier.Row}"
            );
        }

        return null;
    }

    private sealed record Entry(int FirstRow, int Row, RosterPerson Person, bool HasBuyersAddress);
}
