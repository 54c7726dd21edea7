using System.Globalization;
using System.Text;
using Minter.Ledger.Money;
using Minter.Ledger.Rosters;

namespace Minter.Tests.Ledger.Rosters;

internal static class Readings
{
    public static RosterReading Read(string text, params (RosterRole Role, int? Index)[] chosen) =>
        RosterReader.Read(Encoding.UTF8.GetBytes(text), chosen.ToDictionary());

    /// <param name="people">As in <c>a|Attendee 1|Red|2.5; b</c>, for a@example.org and b@example.org.</param>
    /// <param name="note">A part of one of the notes.</param>
    public static void AssertRead(RosterReading reading, string people, string? note = null)
    {
        Assert.Empty(reading.Errors);
        Assert.Equal(people, string.Join("; ", reading.People.Select(Show)));
        Assert.Contains(note ?? "", string.Join('\n', reading.Notes), StringComparison.Ordinal);
    }

    public static void AssertRefused(RosterReading reading, string error)
    {
        Assert.Contains(error, string.Join('\n', reading.Errors), StringComparison.Ordinal);
        Assert.Empty(reading.People);
    }

    private static string Show(RosterPerson person) =>
        string.Join(
                '|',
                person.Email.Text.Replace("@example.org", "", StringComparison.Ordinal),
                person.Name,
                person.Group,
                Nanos.ToDollars(person.BudgetNanos)?.ToString("0.#########", CultureInfo.InvariantCulture)
            )
            .TrimEnd('|');
}
