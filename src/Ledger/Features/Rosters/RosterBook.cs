using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;

namespace Minter.Ledger.Rosters;

public sealed record RosterEntry
{
    public required RosterRow Row { get; init; }

    /// <summary>Null for someone who has not claimed.</summary>
    public string? KeyId { get; init; }
}

public sealed class RosterBook(Database database)
{
    private static readonly BulkInsert<RosterRow> Insert = new(
        "roster",
        "(workshop, identity) DO NOTHING",
        new("identity", row => row.Identity),
        new("workshop", row => row.Workshop),
        new("email", row => row.Email),
        new("name", row => row.Name),
        new("group_name", row => row.GroupName),
        new("budget_nanos", Number: row => row.BudgetNanos)
    );

    /// <summary>Without those who are erased.</summary>
    public static IQueryable<RosterEntry> Entries(LedgerDb db, string slug) =>
        from row in db.Set<RosterRow>().AsNoTracking()
        where row.Workshop == slug && row.Email != null
        join attendee in db.Set<Attendee>()
            on new { row.Workshop, row.Identity } equals new { attendee.Workshop, attendee.Identity }
            into claims
        from claim in claims.DefaultIfEmpty()
        select new RosterEntry { Row = row, KeyId = claim.KeyId };

    public static Task<bool> ExistsAsync(LedgerDb db, string slug) =>
        db.Set<RosterRow>().AnyAsync(row => row.Workshop == slug);

    /// <summary>Whether this address may claim, and its row where there is a roster.</summary>
    public static async Task<(bool MayClaim, RosterRow? Row)> LookUpAsync(LedgerDb db, string slug, string identity) =>
        await db.Set<RosterRow>().FindAsync(slug, identity) is { } row
            ? (true, row)
            : (!await ExistsAsync(db, slug), null);

    /// <summary>Everyone who is not erased, by address.</summary>
    public Task<List<RosterEntry>> ListAsync(string slug) =>
        database.ReadAsync(db => Entries(db, slug).OrderBy(entry => entry.Row.Identity).ToListAsync());

    /// <summary>Gives those who are listed in one of these groups another, or none.</summary>
    /// <param name="folded">Names as <see cref="GroupRow.Fold"/> gives them.</param>
    public static async Task RenameGroupsAsync(KeyTransaction keys, HashSet<string> folded, string? name)
    {
        var rows = keys.Db.Set<RosterRow>().Where(row => row.Workshop == keys.Workshop.Slug);
        var holders = keys.Db.Set<Attendee>().Where(holder => holder.Workshop == keys.Workshop.Slug);

        // SQLite folds only ASCII, so the spellings are picked here.
        var all = await rows.Select(row => row.GroupName)
            .Union(holders.Select(holder => holder.ListedGroup))
            .ToListAsync();
        var spellings = all.FindAll(spelt => spelt is not null && folded.Contains(GroupRow.Fold(spelt)));
        await rows.Where(row => EF.Parameter(spellings).Contains(row.GroupName))
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.GroupName, name));
        await holders
            .Where(holder => EF.Parameter(spellings).Contains(holder.ListedGroup))
            .ExecuteUpdateAsync(set => set.SetProperty(holder => holder.ListedGroup, name));
    }

    public async Task ReplaceAsync(KeyTransaction keys, IReadOnlyList<RosterRow> rows)
    {
        await keys.Db.Set<RosterRow>().Where(row => row.Workshop == keys.Workshop.Slug).ExecuteDeleteAsync();
        await database.InsertAsync(keys.Db, Insert, rows);
    }
}
