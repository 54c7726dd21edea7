using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Reports;

public enum KeyFilter
{
    /// <summary>All that take up a place: all but the revoked.</summary>
    Issued,
    Active,
    Disabled,
    Expired,
    Revoked,
    All,
}

/// <summary>Lists keys, newest first.</summary>
public sealed class KeyDirectory(Database database, TimeProvider time)
{
    public static IReadOnlyList<string> FilterNames { get; } =
    ["issued", "active", "disabled", "expired", "revoked", "all"];

    /// <param name="search">Part of a name, or a key's last four characters.</param>
    public async Task<Listing<KeyRow>> ListAsync(
        IReadOnlyList<Workshop> workshops,
        KeyFilter filter,
        string? search,
        Paging paging
    ) =>
        paging.Cut(
            await Task.WhenAll(
                workshops.Select(workshop =>
                    database.ReadAsync(db =>
                        Search(Filter(db, workshop, filter), search)
                            .Where(key => paging.Cursor == null || key.Id.CompareTo(paging.Cursor) < 0)
                            .OrderByDescending(key => key.Id)
                            .Take(paging.RowsToRead)
                            .ToListAsync()
                    )
                )
            ),
            key => key.Id
        );

    private static IQueryable<KeyRow> Search(IQueryable<KeyRow> keys, string? search)
    {
        if (search is null)
        {
            return keys;
        }

        var pattern = NamePattern.For(search);
        var maskEnd = $"…{search}";
        return keys.Where(key => Regex.IsMatch(key.Name, pattern) || key.Display.EndsWith(maskEnd));
    }

    public IQueryable<KeyRow> Filter(LedgerDb db, Workshop workshop, KeyFilter filter)
    {
        var now = time.GetUtcNow();
        var hasEnded = workshop.KeysExpireAt <= now;
        var all = db.Set<KeyRow>().Where(key => key.Workshop == workshop.Slug);
        var issued = all.Where(key => key.RevokedAt == null);
        return filter switch
        {
            KeyFilter.Issued => issued,
            KeyFilter.Active => issued.Where(key =>
                !key.Disabled && (key.ExpiresAt > now || (key.ExpiresAt == null && !hasEnded))
            ),
            KeyFilter.Disabled => issued.Where(key => key.Disabled),
            KeyFilter.Expired => issued.Where(key => key.ExpiresAt <= now || (key.ExpiresAt == null && hasEnded)),
            KeyFilter.Revoked => all.Where(key => key.RevokedAt != null),
            _ => all,
        };
    }
}
