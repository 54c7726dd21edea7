using System.Globalization;
using System.Text.RegularExpressions;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <param name="Group">A person's group now.</param>
public sealed record CostLine(
    string Name,
    UsageLine Sums,
    string? Email = null,
    string? Group = null,
    string? KeyId = null
);

/// <summary>What a workshop has cost in a range of days, by person, group and model. Each list has the dearest first.</summary>
public sealed record CostReport(UsageLine Total, List<CostLine> People, List<CostLine> Groups, List<CostLine> Models)
{
    public const string NoGroup = "(in no group)";

    /// <summary>The days with requests, earliest first. Each line's sums have its day.</summary>
    public List<CostLine> Days { get; init; } = [];

    /// <summary>Where the question is about one day, the cost of each of its hours.</summary>
    public List<long> Hours { get; init; } = [];

    /// <summary>For a range of UTC days.</summary>
    public static Task<CostReport> ReadAsync(Database database, string slug, DateTimeOffset from, DateTimeOffset to) =>
        ReadAsync(database, slug, new CostQuestion(DayZone.Utc, TimeRange.DateOf(from), TimeRange.DateOf(to)));

    /// <exception cref="BadQueryException">The question names too many people.</exception>
    public static async Task<CostReport> ReadAsync(Database database, string slug, CostQuestion question)
    {
        // SQLite answers on the calling thread, so this lets the names be read meanwhile.
        var reading = Task.Run(() => HoldersAsync(database, slug));
        var groups = await GroupLabels.ReadAsync(database, slug);
        var source = new CostCells(
            database,
            slug,
            question,
            question.Group is { } name ? groups.AccountOf(name) : null
        );
        var cells = await (
            question.Person is { } person ? source.OfKeysAsync(Matching(await reading, person)) : source.OfAllAsync()
        );
        var holders = (await reading).ToDictionary(holder => holder.KeyId!);

        var steps = cells.FindAll(cell => cell.KeyId is UsageTotals.WholeWorkshop);
        var keys = cells.FindAll(cell => cell.KeyId is not UsageTotals.WholeWorkshop);
        var people = Sum(keys, cell => cell.KeyId)
            .Select(sum =>
                holders.TryGetValue(sum.Key, out var holder)
                    ? holder with
                    {
                        Sums = sum.Value,
                    }
                    : new(sum.Key == LostNodeBook.KeyId ? "(a lost node's estimate)" : "(earlier members)", sum.Value)
            );
        var byGroup = Sorted(
            Sum(keys, cell => cell.Group)
                .Select(sum => new CostLine(sum.Key is UsageSpan.NoGroup ? NoGroup : groups.NameOf(sum.Key), sum.Value))
        );
        return new(
            UsageLine.Sum(steps.Select(cell => cell.Sums)),
            Sorted(people),
            byGroup is [{ Name: NoGroup }] ? [] : byGroup,
            Sorted(Sum(steps, cell => cell.Model).Select(sum => new CostLine(sum.Key, sum.Value)))
        )
        {
            Days =
            [
                .. Sum(steps, cell => question.IsOneDay ? question.From!.Value : SpanSql.DayOf(cell.Step))
                    .OrderBy(sum => sum.Key)
                    .Select(sum => new CostLine(
                        sum.Key.ToString("O", CultureInfo.InvariantCulture),
                        sum.Value with
                        {
                            Day = sum.Key,
                        }
                    )),
            ],
            Hours = question.IsOneDay ? HoursOf(steps, question.Range) : [],
        };
    }

    private static List<long> HoursOf(List<CostCell> steps, TimeRange day)
    {
        var hours = new long[(int)Math.Ceiling((day.Until - day.From).TotalHours)];
        steps.ForEach(cell => hours[cell.Step] += cell.Sums.CostNanos);
        return [.. hours];
    }

    private static Task<List<CostLine>> HoldersAsync(Database database, string slug)
    {
        UsageLine nothing = new();
        return database.QueryAsync(
            ConnectionUse.Read,
            "SELECT k.name, a.email, k.group_name, k.id FROM keys k LEFT JOIN attendees a ON a.key_id = k.id WHERE k.workshop = @slug",
            row => new CostLine(row.GetString(0), nothing, row[1] as string, row[2] as string, row.GetString(3)),
            ("slug", slug)
        );
    }

    /// <summary>A whole id or email means that one person, though it may be part of another's.</summary>
    private static List<string> Matching(List<CostLine> holders, string person)
    {
        var pattern = new Regex(NamePattern.For(person));
        var found = holders.FindAll(holder =>
            holder.KeyId == person || person.Equals(holder.Email, StringComparison.OrdinalIgnoreCase)
        )
            is [_, ..] exact
            ? exact
            : holders.FindAll(holder =>
                pattern.IsMatch(holder.Name)
                || holder.Email?.Contains(person, StringComparison.OrdinalIgnoreCase) == true
            );
        return found.Count <= CostQuestion.MostPeople
            ? found.ConvertAll(holder => holder.KeyId!)
            : throw new BadQueryException(
                "person",
                $"matches more than {CostQuestion.MostPeople} people. Type more of the name or the email."
            );
    }

    private static IEnumerable<KeyValuePair<TKey, UsageLine>> Sum<TKey>(
        IEnumerable<CostCell> cells,
        Func<CostCell, TKey> by
    )
        where TKey : notnull => cells.AggregateBy(by, new UsageLine(), (sum, cell) => sum.Plus(cell.Sums, 1));

    private static List<CostLine> Sorted(IEnumerable<CostLine> lines) =>
        [
            .. lines
                .Where(line => line.Sums.Requests > 0)
                .OrderByDescending(line => line.Sums.CostNanos)
                .ThenBy(line => line.Name, StringComparer.OrdinalIgnoreCase)
                .ThenBy(line => line.KeyId, StringComparer.Ordinal),
        ];
}
