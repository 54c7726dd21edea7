using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>
/// This node's holds in one workshop, from the grant until their usage rows are in PostgreSQL. It renews their leases,
/// retries their settlements, and puts back whatever Redis loses.
/// </summary>
internal sealed class NodeHolds(
    RedisWorkshop redis,
    Database database,
    Invariants invariants,
    LedgerOptions options,
    TimeProvider time
)
{
    /// <summary>How many settled requests a node can put back.</summary>
    private const int MaxRemembered = 100_000;

    private const long OtherGeneration = (long)Unsettled.OtherGeneration;

    private readonly ScriptBatcher _settlements = new(arguments => redis.RunAsync(Script.Settle, arguments));
    private readonly ConcurrentDictionary<string, Entry> _running = new();
    private readonly ConcurrentDictionary<Entry, bool> _unsettled = new();
    private readonly ConcurrentQueue<Entry> _unrecorded = new();
    private readonly ConcurrentQueue<string> _unused = new();
    private long _generation;
    private long? _renewedAt;

    /// <summary>The balances that are known to have every hold and charge of this node.</summary>
    public long Generation => Volatile.Read(ref _generation);

    public Allowance Allowance { get; } = new();

    public void Add(Hold hold, long generation)
    {
        if (_running.TryAdd(hold.Id, new(hold, generation)))
        {
            Allowance.Add(hold.AmountNanos);
        }
    }

    /// <summary>For a hold whose reply never came: it may be there, and nothing was forwarded.</summary>
    public void GiveBack(string id) => _unused.Enqueue(id);

    public async ValueTask<long?> SettleAsync(Hold hold, Charge charge, bool canReachRedis)
    {
        if (
            !_running.TryGetValue(hold.Id, out var entry)
            || !entry.TryEnd(charge, time.GetUtcNow().ToUnixTimeMilliseconds())
        )
        {
            return null;
        }

        Allowance.Add(hold.CostOf(charge) - hold.AmountNanos);
        try
        {
            if (canReachRedis && await TrySettleAsync(entry) is var remaining and not OtherGeneration)
            {
                return remaining >= 0 ? remaining : null;
            }
        }
        catch (LedgerUnavailableException)
        {
            // Queued below.
        }

        _unsettled[entry] = true;
        return null;
    }

    /// <summary>One round of upkeep, by one caller at a time. Gives the number of other nodes' holds that ran out.</summary>
    public async Task<long> TendAsync(Inspection found)
    {
        await PutBackLostAsync(found.Generation);
        await Task.WhenAll(
            _unsettled.Keys.Select(async entry =>
            {
                if (await TrySettleAsync(entry) != OtherGeneration)
                {
                    _unsettled.TryRemove(entry, out _);
                }
            })
        );
        while (
            _unused.TryPeek(out var id)
            && await RunSettleAsync(id, Charge.Nothing(), time.GetUtcNow().ToUnixTimeMilliseconds(), 0)
                != OtherGeneration
        )
        {
            _unused.TryDequeue(out _);
        }

        Volatile.Write(ref _generation, found.Generation);
        return found.IsOpen && (_renewedAt is not { } last || time.GetElapsedTime(last) >= options.Lease / 10)
            ? await RenewAsync()
            : 0;
    }

    /// <summary>
    /// Forgets the settled requests that the inspection shows to be in PostgreSQL. It began at the timestamp given.
    /// </summary>
    public void ForgetRecorded(Inspection found, long inspectedAt)
    {
        while (
            _unrecorded.TryPeek(out var oldest)
            && (
                _unrecorded.Count > MaxRemembered
                || (
                    oldest.Generation == found.Generation
                    && time.GetElapsedTime(oldest.StoredAt, inspectedAt) > found.BacklogAge
                )
            )
        )
        {
            _unrecorded.TryDequeue(out _);
            Allowance.Add(-oldest.Hold.CostOf(oldest.Charge));
        }
    }

    public async Task<long> RenewAsync()
    {
        var now = time.GetUtcNow();
        var startedAt = time.GetTimestamp();
        var nowMs = now.ToUnixTimeMilliseconds();
        var expired = (long)
            await redis.RunAsync(
                Script.Leases,
                [
                    Packer.Pack(new RenewalRecord(nowMs, (now + options.Lease).ToUnixTimeMilliseconds())),
                    Packer.Pack(Charge.Estimated().ToRecord(nowMs)),
                    .. _running.Select(pair => (RedisValue)pair.Key),
                ]
            );
        _renewedAt = startedAt;
        return expired;
    }

    private async ValueTask<long> RunSettleAsync(string id, Charge charge, long settledAt, long generation) =>
        (long)
            await _settlements.RunAsync(id, Packer.Pack(new SettlementRecord(charge.ToRecord(settledAt), generation)));

    private async ValueTask<long> TrySettleAsync(Entry entry)
    {
        var remaining = await RunSettleAsync(entry.Hold.Id, entry.Charge, entry.SettledAt, entry.Generation);
        if (remaining == Invariants.Broken)
        {
            invariants.ReportNegativeBalance(entry.Hold.Id, entry.Hold.Workshop);
        }

        if (remaining != OtherGeneration)
        {
            // A charge that is put back is queued a second time, and leaves the allowance each time that it is forgotten.
            Allowance.Add(entry.StoredAt == 0 ? 0 : entry.Hold.CostOf(entry.Charge));
            entry.StoredAt = time.GetTimestamp();
            _unrecorded.Enqueue(entry);
            _running.TryRemove(entry.Hold.Id, out _);
        }

        return remaining;
    }

    /// <summary>
    /// After a rebuild, PostgreSQL has every row that survived. A request of an earlier generation that has no row there
    /// is held again, and one with an estimate is marked so that its settlement corrects it.
    /// </summary>
    private async Task PutBackLostAsync(long generation)
    {
        var lost = _running.Select(pair => pair.Value).Where(entry => entry.Generation != generation).ToHashSet();
        if (Generation != generation || (_unrecorded.TryPeek(out var oldest) && oldest.Generation != generation))
        {
            lost.UnionWith(_unrecorded.Where(entry => entry.Generation != generation));
        }

        foreach (var entries in lost.Chunk(1000))
        {
            var ids = Array.ConvertAll(entries, entry => entry.Hold.Id);
            var recorded = await database.ReadAsync(ConnectionUse.Write, db =>
                db.Set<UsageRow>()
                    .Where(row => ids.Contains(row.Id))
                    .ToDictionaryAsync(row => row.Id, row => row.Outcome)
            );
            var missing = Array.FindAll(entries, entry =>
                recorded.GetValueOrDefault(entry.Hold.Id, Outcome.Estimated) == Outcome.Estimated
            );
            var now = time.GetUtcNow();
            var leaseEnd = (now + options.Lease).ToUnixTimeMilliseconds();
            var correctableUntil = now.AddDays(1).ToUnixTimeMilliseconds();
            await redis.RecoverAsync(
                "adopt",
                generation,
                missing.SelectMany(entry =>
                    new RedisValue[]
                    {
                        entry.Hold.Id,
                        RedisWorkshop.PackHold(
                            entry.Hold,
                            recorded.ContainsKey(entry.Hold.Id) ? -correctableUntil : leaseEnd
                        ),
                    }
                )
            );
            Array.ForEach(entries, entry => entry.Generation = generation);
            foreach (var entry in missing.Where(entry => entry.StoredAt != 0))
            {
                _unsettled[entry] = true;
            }
        }
    }

    private sealed class Entry(Hold hold, long generation)
    {
        private int _ended;

        public Hold Hold => hold;

        public long Generation { get; set; } = generation;

        public Charge Charge { get; private set; }

        public long SettledAt { get; private set; }

        /// <summary>The timestamp at which Redis confirmed the charge, or 0.</summary>
        public long StoredAt { get; set; }

        /// <summary>Only the first charge counts.</summary>
        public bool TryEnd(Charge charge, long settledAt)
        {
            var isFirst = Interlocked.Exchange(ref _ended, 1) == 0;
            if (isFirst)
            {
                Charge = charge;
                SettledAt = settledAt;
            }

            return isFirst;
        }
    }
}
