namespace Minter.Ledger.Reports;

/// <summary>One page of a list.</summary>
/// <param name="Next">The cursor of the next page, or null on the last.</param>
public sealed record Listing<T>(IReadOnlyList<T> Data, string? Next);

/// <summary>Which page of a list that runs from newest to oldest. Rows that are added meanwhile shift nothing.</summary>
/// <param name="Cursor">The id of the last row of the page before.</param>
public sealed record Paging(int Limit = Paging.DefaultLimit, string? Cursor = null)
{
    public const int DefaultLimit = 100;
    public const int MaxLimit = 1000;

    /// <summary>One more than is shown, which tells whether there is a next page.</summary>
    internal int RowsToRead => Limit + 1;

    /// <summary>Makes one page of what was read from each of several workshops.</summary>
    internal Listing<T> Cut<T>(IEnumerable<List<T>> parts, Func<T, string> idOf)
    {
        var rows = parts.SelectMany(part => part).OrderByDescending(idOf, StringComparer.Ordinal).ToList();
        return rows.Count > Limit ? new(rows[..Limit], idOf(rows[Limit - 1])) : new(rows, null);
    }
}
