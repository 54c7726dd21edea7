using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Upkeep;

/// <summary>Deletes single usage rows after <see cref="LedgerOptions.UsageDays"/>. Totals and balances stay as they are.</summary>
internal sealed class UsageRetention(ILedgerStore store, Database database, LedgerOptions options, TimeProvider time)
{
    private const int BatchSize = 5000;

    public async Task ForgetOldAsync(CancellationToken stopping)
    {
        if (options.UsageDays is not { } days)
        {
            return;
        }

        var keptFrom = ResetPeriod.Daily.Start(time.GetUtcNow()).AddDays(-days);
        while (!stopping.IsCancellationRequested && await FindOldAsync(keptFrom) is { Length: > 0 } ids)
        {
            await store.ForgetRecordedAsync();
            await database.WriteAsync("retention", async db =>
            {
                if (await UsageHorizon.ReadAsync(db) < keptFrom)
                {
                    await db.Set<UsageHorizon>().ExecuteDeleteAsync(CancellationToken.None);
                    db.Add(new UsageHorizon(keptFrom));
                }

                await db.Set<UsageRow>()
                    .Where(row => EF.Parameter(ids).Contains(row.Id))
                    .ExecuteDeleteAsync(CancellationToken.None);
            });
        }
    }

    /// <summary>An id is made before its hold, so the search can follow the ids. An estimate that waits for review stays.</summary>
    private Task<string[]> FindOldAsync(DateTimeOffset keptFrom)
    {
        var firstKept = SortableId.Next("req_", keptFrom);
        return database.ReadAsync(db =>
            db.Set<UsageRow>()
                .Where(row => row.Id.CompareTo(firstKept) < 0 && row.HeldAt < keptFrom)
                .Where(row => row.KeyId != LostNodeBook.KeyId || row.Outcome != Outcome.Estimated)
                .OrderBy(row => row.Id)
                .Select(row => row.Id)
                .Take(BatchSize)
                .ToArrayAsync()
        );
    }
}
