using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Shared;

/// <summary>Charges a workshop the allowances of nodes that a rebuild missed, and corrects those estimates later.</summary>
internal sealed class LostNodeEstimates(RedisWorkshop redis, UsageDrain drain, Database database, TimeProvider time)
{
    /// <summary>The rows come first, so a rebuild that breaks off here finds the amount in the record when it is begun again.</summary>
    public async Task<long> AssumeAsync(long generation)
    {
        var now = time.GetUtcNow();
        var (terms, stored) = await redis.ReadFiledAsync();
        var pool = stored ?? default;
        pool.Roll(terms?.Refills.StartOfCap(now) ?? 0, 0, now);
        var holds = await database.WriteAsync(UsageDrain.ScopeOf(redis.Slug), async db =>
        {
            var missed = await db.Set<AllowanceRow>()
                .FromSql(
                    $"DELETE FROM allowances WHERE workshop = {redis.Slug} AND generation <> {generation} RETURNING *"
                )
                .AsNoTracking()
                .ToListAsync();
            List<Hold> assumed = [];
            foreach (var row in missed.Where(row => row.Nanos > 0))
            {
                if (!await db.Set<UsageRow>().AnyAsync(earlier => earlier.Id == row.Id))
                {
                    assumed.Add(HoldOf(row.Id, row.Nanos, now, pool.Window));
                }
            }

            await new UsageRecorder(database).RecordAsync(
                db,
                assumed.ConvertAll(hold => UsageRow.Of(hold, Charge.Estimated(), hold.HeldAt))
            );
            return assumed;
        });
        foreach (var hold in holds)
        {
            await ChargeAsync(hold, now.AddDays(1).ToUnixTimeMilliseconds(), Charge.Estimated(), generation);
        }

        return holds.Sum(hold => hold.AmountNanos);
    }

    /// <summary>False where there is no such estimate, or not any more.</summary>
    /// <param name="audit">Is added to the audit log with the correction.</param>
    public async Task<bool> CorrectAsync(string id, long nanos, AuditEntry? audit = null) =>
        await FindAsync(id) is not null && await database.ExclusivelyAsync(Rebuild.Scope, async () =>
        {
            // An earlier try may have reached Redis and no further.
            await drain.DrainAsync();
            if (await FindAsync(id) is not { } row)
            {
                return false;
            }

            var generation = await redis.InspectAsync() is { IsOpen: true } found
                ? found.Generation
                : throw new LedgerUnavailableException(RedisWorkshop.Rebuilding);
            if (audit is not null)
            {
                await database.WriteAsync("estimates", db => Task.FromResult(db.Add(audit)));
            }

            await ChargeAsync(
                HoldOf(id, row.HeldNanos, row.HeldAt, row.WorkshopWindow),
                -time.GetUtcNow().AddDays(1).ToUnixTimeMilliseconds(),
                Charge.Exact(nanos, default, upstreamStatus: 0),
                generation
            );
            await drain.DrainAsync();
            return true;
        });

    private Task<UsageRow?> FindAsync(string id) =>
        database.ReadAsync(ConnectionUse.Write, db =>
            LostNodeBook.Estimates(db).FirstOrDefaultAsync(row => row.Id == id && row.Workshop == redis.Slug)
        );

    private Hold HoldOf(string id, long nanos, DateTimeOffset at, long window) =>
        new(
            id,
            redis.Slug,
            LostNodeBook.KeyId,
            Model: "unknown",
            Endpoint: "unknown",
            at.ToUnixTimeMilliseconds(),
            nanos,
            OutputLimit: 0,
            EstimatedTokens: 0,
            KeyWindow: 0,
            window
        );

    private async Task ChargeAsync(Hold hold, long leaseEnd, Charge charge, long generation)
    {
        await redis.RecoverAsync("adopt", generation, hold.Id, RedisWorkshop.PackHold(hold, leaseEnd));
        var settlement = new SettlementRecord(charge.ToRecord(time.GetUtcNow().ToUnixTimeMilliseconds()), generation);
        if (
            (long)(await redis.RunAsync(Script.Settle, hold.Id, Packer.Pack(settlement)))[0]
            == (long)Unsettled.OtherGeneration
        )
        {
            throw new LedgerUnavailableException(RedisWorkshop.Rebuilding);
        }
    }
}
