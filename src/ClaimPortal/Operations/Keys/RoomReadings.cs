using Minter.Ledger;
using Minter.Ledger.ProviderLoad;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>What every key page of a workshop asks at each refresh. In a full room the queue alone has thousands of entries.</summary>
internal sealed class RoomReadings(ILedger ledger, IProviderLoad line, RefusalLog refusals, TimeProvider time)
{
    private static readonly TimeSpan Life = TimeSpan.FromMilliseconds(250);

    private readonly RecentReadings<Workshop, QueueStanding> _queues = new(
        Life,
        workshop => line.ReadQueueAsync(workshop).AsTask(),
        time
    );

    private readonly RecentReadings<Workshop, WorkshopStatus> _pools = new(
        Life,
        workshop => ledger.ReadWorkshopAsync(workshop).AsTask(),
        time
    );

    /// <summary>Pages poll every few seconds, so none misses a refusal of the last minute.</summary>
    private readonly RecentReadings<Workshop, Dictionary<string, string>> _refusals = new(
        TimeSpan.FromSeconds(1),
        workshop => refusals.LatestIdsAsync(workshop.Slug, time.GetUtcNow().AddMinutes(-1)),
        time
    );

    /// <summary>The id of the key's latest refusal, if that has just happened on any node.</summary>
    public async Task<string?> FreshRefusalAsync(Workshop workshop, string keyId) =>
        (await _refusals.ReadAsync(workshop)).GetValueOrDefault(keyId);

    /// <summary>Null while none of the key's calls waits.</summary>
    public async Task<KeyWaiting?> WaitingAsync(Workshop workshop, string keyId) =>
        (await _queues.ReadAsync(workshop)).ByKey?.GetValueOrDefault(keyId) is { Calls: > 0 } own ? own : null;

    public Task<WorkshopStatus> PoolAsync(Workshop workshop) => _pools.ReadAsync(workshop);
}
