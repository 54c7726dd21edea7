using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Someone who is on the roster, has claimed a key, or both. Nobody who is erased is one.</summary>
public sealed record Member(RosterRow? Row, Attendee? Holder, KeyRow? Key)
{
    public string Identity => Row?.Identity ?? Holder!.Identity;
    public string Email => Row?.Email ?? Holder!.Email!;
    public KeyRow? LiveKey => Key is { RevokedAt: null } ? Key : null;

    /// <summary>How they stand now: by their key, or else by their row.</summary>
    public Terms TermsIn(Workshop workshop) =>
        LiveKey?.WithoutTopUp() is { } key
            ? new(
                Row?.Name is null && key.Name == Person.NameFor(Email) ? null : key.Name,
                key.GroupName,
                key.LimitNanos is not null ? key.LimitUnder(workshop.BudgetNanos)
                    : key.FollowsBudget ? null
                    : Terms.NoLimit
            )
        : Row is null ? new(Holder!.Name, null, null)
        : Terms.Of(Row);

    /// <summary>By address. Their keys and holders are tracked if <paramref name="db"/> tracks.</summary>
    /// <param name="identity">Null for everyone.</param>
    internal static async Task<List<Member>> ListAsync(LedgerDb db, string slug, string? identity = null)
    {
        var rows = await db.Set<RosterRow>()
            .AsNoTracking()
            .Where(row => row.Workshop == slug && row.Email != null && (identity == null || row.Identity == identity))
            .ToDictionaryAsync(row => row.Identity);
        var claims = await (
            from holder in db.Set<Attendee>()
            where
                holder.Workshop == slug && holder.ErasedAt == null && (identity == null || holder.Identity == identity)
            join key in db.Set<KeyRow>() on holder.KeyId equals key.Id
            select new { holder, key }
        ).ToDictionaryAsync(claim => claim.holder.Identity);
        return
        [
            .. from person in rows.Keys.Union(claims.Keys).Order(StringComparer.Ordinal)
            let claim = claims.GetValueOrDefault(person)
            select new Member(rows.GetValueOrDefault(person), claim?.holder, claim?.key),
        ];
    }
}
