using System.Globalization;
using System.Text;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Rosters;

namespace Minter.Bench.Fuzz;

/// <summary>A saved sheet is read exactly. A mangled one gives people who can be stored, or names a problem.</summary>
internal static class RosterFuzz
{
    private static readonly string[] Names =
    [
        "Attendee",
        "Zoë Müller",
        "O'Neil, Pat",
        "a; b|c",
        "5\" disk",
        "李 明",
        "=1+1",
        "Total",
        "Email",
    ];

    private static readonly byte[][] Pieces =
    [
        .. "\" , ; | \t \r \n \0 @ < > . $ € 1.500 ２ \uFEFF \uFFFE \u0301 🙂 sep=; email mailto: xn--"
            .Split(' ')
            .Select(Encoding.UTF8.GetBytes),
        [0xFF],
        [0xFF, 0xFE],
        [0xED, 0xA0, 0x80],
    ];

    public static void Run(Random random)
    {
        var people = Enumerable
            .Range(0, random.Next(1, 8))
            .Select(number =>
                (
                    Email: $"a{number}@example.org",
                    Name: random.Pick(Names),
                    Group: random.Pick(Names),
                    Cents: random.Next(99_999)
                )
            )
            .ToList();
        var (separator, mark, order) = (random.Pick(",", ";", "\t"), random.Pick('.', ','), new[] { 0, 1, 2, 3 });
        random.Shuffle(order);
        var lines = people
            .Select(person =>
                new[]
                {
                    person.Email,
                    person.Name,
                    person.Group,
                    (person.Cents / 100m).ToString("0.00", CultureInfo.InvariantCulture).Replace('.', mark),
                }
            )
            .Prepend(["Email", "Name", "Group", "Budget"])
            .Select(cells => string.Join(separator, order.Select(column => Quoted(cells[column], separator))));
        var text = string.Join(random.Pick("\n", "\r\n"), lines);
        var file = random.Pick(Encoding.UTF8, Encoding.Unicode).GetBytes(text);

        Fuzzer.Require(
            RosterReader
                .Read(file)
                .People.Select(person =>
                    (person.Email.Text, person.Name!, person.Group!, (int)(Nanos.ToDollars(person.BudgetNanos) * 100)!)
                )
                .SequenceEqual(people),
            text
        );

        var mangled = RosterReader.Read(random.Mutate(file, Pieces));
        Fuzzer.Require(mangled.Errors.Count == 0 || mangled.People.Count == 0);
        Fuzzer.Require(mangled.People.DistinctBy(person => person.Email.Normalized).Count() == mangled.People.Count);
        foreach (var person in mangled.People)
        {
            Fuzzer.Require(person.BudgetNanos is null or (>= 0 and <= Nanos.Max));
            Fuzzer.Require(person.Group?.Length is null or (> 0 and <= GroupRow.MaxNameLength));
            Fuzzer.Require(!$"{person.Name}{person.Group}".Any(char.IsControl));
        }
    }

    private static string Quoted(string cell, string separator) =>
        cell.AsSpan().ContainsAny(separator[0], '"')
            ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : cell;
}
