using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Sql;
using Minter.Ledger.TopUps;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Keys;

/// <param name="Key">Set where the key's own limit has moved.</param>
/// <param name="Group">Set where the group's has.</param>
internal sealed record GivenBack(KeyRow? Key, long Nanos, string? Group);

/// <summary>
/// Gives an estimated charge back to a key and to its group, by raising their limits until they next refill. The workshop's cap goes
/// on counting the charge, since the provider may have billed it.
/// </summary>
internal sealed class EstimateOperations(KeyBook book, Database database, ILedger ledger)
{
    /// <summary>A group may refill at another time than the key, so its part is a row of its own, whose id ends in this.</summary>
    private const string OfGroup = "/group";

    /// <summary>The latest ones of the key's present period that can be given back.</summary>
    public async Task<List<UsageRow>> ListAsync(KeyStatus status) =>
        status.Key.RevokedAt is not null || (status.LimitNanos ?? status.Group?.LimitNanos) is null
            ? []
            : await database.ReadAsync(db =>
                Estimates(db, status).OrderByDescending(row => row.Id).Take(10).ToListAsync()
            );

    /// <summary>Null where there is no such estimate, or no limit to raise.</summary>
    public async Task<GivenBack?> GiveBackAsync(Workshop workshop, string keyId, string requestId, string actor)
    {
        var status = await ledger.ReadKeyAsync(workshop, keyId) ?? throw Refused.NoSuchKey(keyId);
        var refills = (await ledger.ReadWorkshopAsync(workshop)).Refills;
        return await book.ChangeAsync<GivenBack?>(workshop, async keys =>
        {
            if (
                await Estimates(keys.Db, status).FirstOrDefaultAsync(row => row.Id == requestId) is not { } estimate
                || await keys.FindAsync(keyId) is not { RevokedAt: null } key
            )
            {
                return null;
            }

            TopUpRow RowFor(string id, string account) =>
                new()
                {
                    Id = id,
                    Workshop = workshop.Slug,
                    At = keys.Now,
                    Nanos = estimate.CostNanos,
                    KeyId = account,
                    EndsAtRefill = account == keyId,
                    LapsesAt = account == keyId ? null : refills.Next(null, keys.Now),
                };

            var ofKey = RowFor(requestId, keyId);
            await TopUpBook.EndAtRefillsAsync(keys);
            TopUpBook.Raise(keys, ofKey, [key]);

            // The charge is with the group that the key was in at the time, until that group refills.
            var isGroupRaised =
                estimate.GroupName is { } name
                && estimate.HeldAt >= refills.Last(null, keys.Now)
                && await TopUpBook.RaiseGroupAsync(keys, RowFor(requestId + OfGroup, GroupRow.AccountPrefix + name));
            if (ofKey.Raised.Count == 0 && !isGroupRaised)
            {
                return null;
            }

            keys.Audit(actor, "give back estimate", keyId, $"{Nanos.Format(estimate.CostNanos)} for {requestId}");
            return new(
                ofKey.Raised.Count > 0 ? key : null,
                estimate.CostNanos,
                isGroupRaised ? await NameOfAsync(keys, estimate.GroupName) : null
            );
        });
    }

    /// <summary>Charges it again, after which it can be given back anew. Null where it is not given back now.</summary>
    public Task<GivenBack?> UndoAsync(Workshop workshop, string keyId, string requestId, string actor) =>
        book.ChangeAsync<GivenBack?>(workshop, async keys =>
        {
            var isOwn = await keys.Db.Set<UsageRow>().AnyAsync(call => call.Id == requestId && call.KeyId == keyId);
            var rows = await keys
                .Db.Set<TopUpRow>()
                .Where(row => (row.Id == requestId || row.Id == requestId + OfGroup) && row.UndoneAt == null)
                .ToListAsync();
            if (!isOwn || rows.Count == 0 || await keys.FindAsync(keyId) is not { } key)
            {
                return null;
            }

            // A limit that has been set since is left alone. Its row stays, so that the charge is not given back a second time.
            List<TopUpRow> taken = [];
            foreach (var row in rows)
            {
                if (await TopUpBook.UndoAsync(keys, row) > 0)
                {
                    taken.Add(row);
                }
            }

            if (taken is not [var first, ..])
            {
                return null;
            }

            keys.Db.RemoveRange(taken);
            keys.Audit(actor, "undo giving back", keyId, $"{Nanos.Format(first.Nanos)} for {requestId}");
            return new(
                taken.Exists(row => row.GroupName is null) ? key : null,
                first.Nanos,
                await NameOfAsync(keys, taken.Max(row => row.GroupName))
            );
        });

    private static async Task<string?> NameOfAsync(KeyTransaction keys, string? account) =>
        account is null ? null : (await keys.GroupOfAccountAsync(account))?.Name;

    // The test against Outcome.Exact looks redundant, but lets the database use the partial index.
    private static IQueryable<UsageRow> Estimates(LedgerDb db, KeyStatus status) =>
        db.Set<UsageRow>()
            .Where(row => row.Workshop == status.Key.Workshop && row.Outcome > Outcome.Exact)
            .Where(row => row.Outcome == Outcome.Estimated || row.Outcome == Outcome.Unanswered)
            .Where(row => row.KeyId == status.Key.Id && row.KeyWindow == status.Window && row.CostNanos > 0)
            .Where(row => !db.Set<TopUpRow>().Any(given => given.Id == row.Id || given.Id == row.Id + OfGroup));
}
