using Minter.Ledger;
using Minter.Ledger.ProviderLoad;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>What every key page of a workshop asks at each refresh. In a full room the queue alone has thousands of entries.</summary>
internal sealed class RoomReadings(ILedger ledger, IProviderLoad line, TimeProvider time)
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

    /// <summary>Null while none of the key's calls waits.</summary>
    public async Task<KeyWaiting?> WaitingAsync(Workshop workshop, string keyId) =>
        (await _queues.ReadAsync(workshop)).ByKey?.GetValueOrDefault(keyId) is { Calls: > 0 } own ? own : null;

    public Task<WorkshopStatus> PoolAsync(Workshop workshop) => _pools.ReadAsync(workshop);
}
