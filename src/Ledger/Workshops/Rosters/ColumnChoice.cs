using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

/// <summary>Which column is taken for what: as the organizer chose, or else as the headers and the cells suggest.</summary>
internal sealed class ColumnChoice
{
    private const int MostStatusColumns = 10;

    private readonly Table _table;
    private readonly IReadOnlyDictionary<RosterRole, int?> _chosen;
    private readonly Dictionary<RosterRole, Column> _taken = [];

    public ColumnChoice(Table table, IReadOnlyDictionary<RosterRole, int?> chosen)
    {
        _table = table;
        _chosen = chosen;
        TakeChosen();
        GuessEmail();
        GuessNames();
        GuessOne(RosterRole.Group);
        GuessOne(RosterRole.Budget);
        GuessStatuses();
        if (Errors.Count == 0 && Obstacle() is { } obstacle)
        {
            Errors.Add($"{table.Place} {obstacle}");
        }
    }

    public List<string> Errors { get; } = [];

    /// <summary>An order and its ticket may each have a status, and either leaves a person out.</summary>
    public IReadOnlyList<Column> StatusColumns { get; private set; } = [];

    /// <summary>The buyer's addresses, for the tickets on which no attendee has given one.</summary>
    public Column? SpareEmail { get; private set; }

    public IEnumerable<string> Notes => ColumnNotes.Of(_table, this, _chosen);

    public Column? this[RosterRole role] => _taken.GetValueOrDefault(role);

    public static string NameOf(RosterRole role) =>
        role switch
        {
            RosterRole.FirstName => "first name",
            RosterRole.LastName => "last name",
            _ => role.ToString().ToLowerInvariant(),
        };

    public bool IsUsed(Column column) => _taken.ContainsValue(column) || StatusColumns.Contains(column);

    public List<RosterColumn> Describe() =>
        [
            .. _table
                .Columns.Where(column => !column.IsEmpty)
                .Select(column => new RosterColumn(
                    column.Index,
                    Quote.Bare(column.Header, 200),
                    column.Sample,
                    _taken
                        .Where(taken => taken.Value == column)
                        .Select(taken => (RosterRole?)taken.Key)
                        .FirstOrDefault()
                )),
        ];

    private void TakeChosen()
    {
        foreach (var (role, index) in _chosen.Where(choice => choice.Value is not null).OrderBy(choice => choice.Key))
        {
            if (_table.Columns.ElementAtOrDefault(index!.Value) is not { IsEmpty: false } column)
            {
                Errors.Add($"The column chosen for the {NameOf(role)} is not in the file. Choose another.");
            }
            else if (_taken.ContainsValue(column))
            {
                var other = _taken.First(taken => taken.Value == column).Key;
                Errors.Add(
                    $"{column.Title} is chosen for both the {NameOf(other)} and the {NameOf(role)}. Choose it for one."
                );
            }
            else
            {
                _taken[role] = column;
            }
        }
    }

    private IEnumerable<Column> FreeFor(RosterRole role) =>
        _table.Columns.Where(column => this[role] == column || !_taken.ContainsValue(column));

    private IEnumerable<Column> Headed(RosterRole role) => FreeFor(role).Where(column => column.Meaning?.Role == role);

    private IEnumerable<Column> Trusted(RosterRole role) =>
        Headed(role).Where(column => _table.Origin.DoubtAbout(column) is null);

    private void Guess(RosterRole role, Column? column)
    {
        if (column is not null && !_chosen.ContainsKey(role))
        {
            _taken[role] = column;
        }
    }

    private void GuessOne(RosterRole role) => GuessOne(role, [.. Trusted(role)]);

    private void GuessOne(RosterRole role, List<Column> candidates)
    {
        Guess(role, candidates.FirstOrDefault());
        if (candidates is [var one, var other, ..] && !_chosen.ContainsKey(role))
        {
            Errors.Add(
                $"{_table.Place} {one.Title} and {other.Title} could each be the {NameOf(role)}. Choose one in the preview, or rename one."
            );
        }
    }

    private void GuessEmail()
    {
        var headed = Headed(RosterRole.Email).OrderBy(column => column.Meaning!.Whose).ToList();
        var filled = headed.FindAll(column => column.Addresses > 0);
        if (filled is [{ Meaning.Whose: not Whose.Buyer } best, ..])
        {
            GuessOne(
                RosterRole.Email,
                [.. filled.Where(column => column.Meaning == best.Meaning).DistinctBy(column => column.AddressHash)]
            );
        }
        else
        {
            // An empty "Email" beside the parents' addresses is still the email. An anonymous form asks for it in its own words.
            var mayLookFurther =
                headed.TrueForAll(column => column.Meaning!.Whose is not Whose.Unsaid) || _table.Origin.IsForm;
            var withAddresses = FreeFor(RosterRole.Email)
                .Where(column => column.Addresses > 0)
                .DistinctBy(column => column.AddressHash)
                .ToList();
            Guess(
                RosterRole.Email,
                withAddresses switch
                {
                    [var only] when mayLookFurther => only,
                    [_, _, ..] when mayLookFurther => null,
                    _ => headed.FirstOrDefault(),
                }
            );
        }

        if (this[RosterRole.Email]?.Meaning?.Whose is Whose.Attendee)
        {
            SpareEmail = filled.Find(column =>
                column.Meaning!.Whose is Whose.Buyer
                || (column.Meaning.Whose is Whose.Unsaid && _table.Origin.IsTicketShop)
            );
        }
    }

    private void GuessNames()
    {
        var isBuyers = this[RosterRole.Email]?.Meaning?.Whose is Whose.Buyer;
        Column? Best(RosterRole role) =>
            Trusted(role)
                .Where(column => !column.HasIds && (isBuyers || column.Meaning!.Whose is not Whose.Buyer))
                .MinBy(column => (column.Sample is "", column.Meaning!.Whose));

        var whole = Best(RosterRole.Name);
        var first = Best(RosterRole.FirstName);
        var last = Best(RosterRole.LastName);
        Guess(RosterRole.FirstName, first);
        Guess(RosterRole.LastName, last);

        // A whole name wins over its parts, so it must give way to parts that are the attendee's or were picked by hand.
        var hasBetterParts =
            this[RosterRole.FirstName] is { HasLetters: true } given
            && this[RosterRole.LastName] is { } family
            && (given != first || family != last || given.Meaning!.Whose < whole?.Meaning!.Whose);
        Guess(RosterRole.Name, hasBetterParts ? null : whole);
    }

    private void GuessStatuses()
    {
        // Minter's own "state" is that of a key. A person whose key was revoked is still on the roster.
        var found = Trusted(RosterRole.Status)
            .Where(column => !Statuses.MayBeOther(column.Word) || (column.HasKnownStatus && !_table.Origin.IsMinter))
            .OrderBy(column => (!column.LeavesSomeoneOut, !column.HasKnownStatus))
            .Take(MostStatusColumns)
            .ToList();
        Guess(RosterRole.Status, found.FirstOrDefault());
        if (this[RosterRole.Status] is { } status)
        {
            StatusColumns = status == found.FirstOrDefault() ? found : [status];
        }
    }

    private string? Obstacle()
    {
        if (this[RosterRole.Email] is null)
        {
            return _chosen.ContainsKey(RosterRole.Email)
                    ? "No column is chosen for the email. Choose the one with the addresses."
                : FreeFor(RosterRole.Email).Any(column => column.Addresses > 0)
                    ? "Several columns have addresses. Put one person on each line, and choose the column or head it email."
                : "No column has addresses. Head the right one email.";
        }

        if (_table.Header is null && _table.HasRowOfSeveralCells && _chosen.Count == 0)
        {
            return "There is no header. Add a first row such as email,name,group,budget, or choose the columns in the preview.";
        }

        return this[RosterRole.Budget] is { Word: not "" } budget && Headers.IsOtherCurrency(budget.Header)
            ? "The budget is in another currency. Write it in US dollars."
            : null;
    }
}
