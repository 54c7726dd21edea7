namespace Minter.Ledger.Rosters;

/// <summary>Says what was assumed about the columns, with money first.</summary>
internal static class ColumnNotes
{
    private const int MostDoubts = 3;
    private const int MostIgnored = 20;

    public static IEnumerable<string> Of(Table table, ColumnChoice choice, IReadOnlyDictionary<RosterRole, int?> chosen)
    {
        var ignored = table.Columns.Where(column => column.Header is not "" && !choice.IsUsed(column)).ToList();
        if (!chosen.ContainsKey(RosterRole.Budget))
        {
            if (
                choice[RosterRole.Budget] is { Sample: not "" } budget
                && !IsPlainlyMoney(budget, ignored.Count == 0 || table.Origin.IsMinter)
            )
            {
                yield return $"{budget.Title} is taken for each person's budget in dollars. "
                    + "If it is something else, choose no budget in the preview or rename it.";
            }

            var likeMoney = ignored.Where(column =>
                column.Meaning?.Role is RosterRole.Budget
                || column.Header.Contains("budget", StringComparison.OrdinalIgnoreCase)
            );
            foreach (var column in likeMoney.OrderBy(column => column.Meaning is null).Take(MostDoubts))
            {
                var looks = table.Origin.DoubtAbout(column) is { } doubt ? $" looks like {doubt}, and" : "";
                yield return $"{column.Title}{looks} is not taken for money. "
                    + "If it is dollars, choose it in the preview or head it budget_usd.";
            }
        }

        if (
            !chosen.ContainsKey(RosterRole.Status)
            && !table.Origin.IsMinter
            && ignored.Find(column => column.LeavesSomeoneOut) is { } status
        )
        {
            yield return $"{status.Title} leaves nobody out. If it says who takes part, choose it in the preview or head it status.";
        }

        if (
            !chosen.ContainsKey(RosterRole.Group)
            && ignored.Find(column => column.Meaning?.Role is RosterRole.Group) is { } group
        )
        {
            yield return $"{group.Title} looks like marks, and is not taken for the group. If it is one, choose it in the preview.";
        }

        if (choice[RosterRole.Email] is { Meaning.Whose: Whose.Buyer } buyers)
        {
            yield return $"The addresses are from {buyers.Title}, so someone whose ticket was bought by another cannot claim.";
        }

        if (ignored.Count > 0)
        {
            yield return $"These columns are ignored: {Listing.Of([.. ignored.Select(column => column.Title)], MostIgnored)}.";
        }
    }

    /// <summary>Among columns that Minter does not know, "Budget" may be an unknown system's word for something else.</summary>
    private static bool IsPlainlyMoney(Column budget, bool areAllColumnsKnown) =>
        Headers.SaysDollars(budget.Header) || (areAllColumnsKnown && CellText.Plain(budget.Header) is "budget");
}
