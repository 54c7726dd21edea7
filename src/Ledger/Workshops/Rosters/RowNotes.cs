using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

internal sealed record RowStatus(int Row, string? Mailbox, Column Column, string Value);

/// <summary>Gathers what was assumed about rows, and gives one note for each kind.</summary>
internal sealed class RowNotes
{
    public List<RowStatus> LeftOut { get; } = [];

    public List<RowStatus> Overruled { get; } = [];
    public List<RowStatus> Unknown { get; } = [];

    public List<string> PassedOver { get; } = [];

    public List<string> Repeats { get; } = [];

    public List<int> WithBuyersAddress { get; } = [];

    public void PassOver(SheetRow row) =>
        PassedOver.Add(
            $"row {row.Number} ({Quote.Of(string.Join(' ', row.Cells.Where(cell => cell is not "").Take(10)))})"
        );

    public IEnumerable<string> Summarise(IEnumerable<RosterPerson> people)
    {
        if (LeftOut.Count > 0)
        {
            var count = LeftOut.DistinctBy(status => status.Mailbox ?? $"{status.Row}").Count();
            yield return $"{Listing.People(count)} left out by their status: {ByValue(LeftOut)}.";
        }

        if (Overruled.Count > 0)
        {
            yield return $"These are kept, since another row with the same address has them taking part: {ByValue(Overruled)}.";
        }

        if (Unknown.Count > 0)
        {
            yield return $"{Listing.People(Unknown.Count)} kept with a status that Minter does not know: {ByValue(Unknown)}.";
        }

        if (PassedOver.Count > 0)
        {
            yield return $"Passed over: {Listing.Of(PassedOver)}.";
        }

        if (WithBuyersAddress.Count > 0)
        {
            yield return $"The attendee has no address in {Listing.Rows(WithBuyersAddress)}, so the buyer's is taken.";
        }

        if (Repeats.Count > 0)
        {
            yield return $"A mailbox counts once: {Listing.Of(Repeats)}.";
        }

        var groups = people.Select(person => person.Group).OfType<string>().DistinctBy(GroupNames.Fold).ToList();
        if (groups.FindAll(group => group.AsSpan().ContainsAny(',', ';')) is [_, ..] lists)
        {
            yield return $"A person is in one group only, so each of these is taken for the name of one: "
                + $"{Listing.Of(lists.ConvertAll(Quote.Of))}. "
                + "If it lists several, keep one in the file.";
        }

        foreach (var alike in groups.GroupBy(CellText.Plain).Where(alike => alike.Count() > 1).Take(10))
        {
            yield return $"{Quote.Of(alike.First())} and {Quote.Of(alike.Last())} are two groups. Spell them alike if they are one.";
        }
    }

    private static string ByValue(List<RowStatus> statuses) =>
        Listing.Of(
            [
                .. statuses
                    .GroupBy(status => (status.Column, status.Value))
                    .Select(same =>
                        $"{Listing.Number(same.Count())} with {Quote.Of(same.Key.Value)} under {same.Key.Column.Title} "
                        + $"({Listing.Rows(same.Select(status => status.Row))})"
                    ),
            ],
            most: 10
        );
}
