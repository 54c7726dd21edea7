using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Rosters;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Holds a class list against the present roster: for the columns that it lacks, and the groups that it would make.</summary>
internal sealed class RosterComparison(RosterBook rosters, GroupOperations groups)
{
    private const int MostNamed = 5;

    /// <summary>What an export of a course system often has no column for.</summary>
    public static IReadOnlyList<RosterRole> Keepable { get; } = [RosterRole.Group, RosterRole.Budget];

    /// <param name="keeps">Whether people keep what is listed for them, where the file has no such column. Otherwise they lose it.</param>
    public async Task<RosterReading> CompleteAsync(
        Workshop workshop,
        RosterReading reading,
        Func<RosterRole, bool> keeps
    )
    {
        if (reading.People.Count == 0)
        {
            return reading;
        }

        var rows = (await rosters.ListAsync(workshop.Slug)).ToDictionary(
            entry => entry.Row.Identity,
            entry => entry.Row
        );
        var people = reading.People.ToList();
        List<string> notes = [];
        foreach (var role in Keepable.Where(role => reading.Columns.All(column => column.Role != role)))
        {
            var completed = people.ConvertAll(person =>
                rows.GetValueOrDefault(person.Email.Normalized) is not { } row ? person
                : role == RosterRole.Group ? person with { Group = row.GroupName }
                : person with { BudgetNanos = row.BudgetNanos }
            );
            if (completed.Except(people).Count() is > 0 and var count)
            {
                var name = role.ToString().ToLowerInvariant();
                var outcome = keeps(role) ? "stays" : "is removed";
                notes.Add(
                    $"No column is taken for the {name}, so the {name} that is listed for {Wording.Count(count, "row")} {outcome}."
                );
                people = keeps(role) ? completed : people;
            }
        }

        var known = (await groups.NamesAsync(workshop)).Select(GroupRow.Fold).ToList();
        var added = people.Select(person => person.Group).OfType<string>().ExceptBy(known, GroupRow.Fold).ToList();
        if (known.Count > 0 && added.Count > 0)
        {
            notes.Add(
                $"This makes {Wording.Count(added.Count, "new group")}, with nothing spent and no budget set: "
                    + $"{string.Join(", ", added.Take(MostNamed).Select(Quote.Of))}{(added.Count > MostNamed ? " and more" : "")}."
            );
        }

        return reading with
        {
            People = people,
            Notes = [.. notes, .. reading.Notes],
        };
    }
}
