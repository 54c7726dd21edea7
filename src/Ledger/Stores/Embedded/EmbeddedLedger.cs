using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using Minter.Ledger.Upkeep;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Embedded;

/// <summary>
/// The store of a single node: it decides in memory under one lock, journals each step, and commits to SQLite in
/// batches.
/// </summary>
internal sealed class EmbeddedLedger(
    SqliteDatabase database,
    WorkshopCatalog catalog,
    LedgerOptions options,
    TimeProvider time,
    ILogger<EmbeddedLedger> logger
) : ILedgerStore, IDisposable
{
    private const long SegmentBytes = 1 << 20;
    private const string CannotJournal = "Minter cannot write to its data folder. The disk may be full.";

    private readonly Invariants _invariants = new(logger);
    private readonly Journal _journal = new(options.DataDirectory);
    private readonly WriteQueue<UsageRow> _settled = new(rows => RecordAsync(database, rows), int.MaxValue);
    private readonly Lock _gate = new();
    private readonly AsyncLock _checkpointing = new();
    private readonly Identities _identities = new();
    private readonly Dictionary<string, WorkshopAccount> _workshops = [];
    private readonly Dictionary<string, KeyAccount> _keys = [];
    private readonly Dictionary<string, Hold> _open = [];
    private FileStream? _folderLock;
    private long _syncedLength;
    private volatile bool _journalFailed;

    public bool IsReady => Obstacle is null;

    public IReadOnlyList<string> Warnings =>
        Obstacle is { } obstacle ? [$"{LedgerUnavailableException.StopsCalls} {obstacle}"] : [];

    public bool CanMissChanges => false;

    public IEnumerable<Chore> Chores =>
        [new("record usage", TimeSpan.FromSeconds(1), () => CheckpointAsync(SegmentBytes))];

    private string? Obstacle =>
        database.HasMoved ? SqliteDatabase.Moved
        : CanJournal ? null
        : CannotJournal;

    private bool CanJournal => !_journalFailed && _settled.Count < options.MaxBacklog;

    public async Task StartAsync()
    {
        _folderLock = DataFolder.Lock(options.DataDirectory);
        var now = time.GetUtcNow();
        try
        {
            // Both are read before either is changed, since a newer release may have written one.
            var rows = _journal.Recover(now.ToUnixTimeMilliseconds());
            await database.MigrateAsync();
            database.WatchFile(_folderLock);
            await RecordAsync(database, rows);
            _journal.StartSegment([]);
            _journal.DeleteOldSegments();
        }
        catch (Exception failure) when (Journal.IsWriteFailure(failure))
        {
            throw new LedgerUnavailableException(CannotJournal, failure);
        }

        await LoadAsync(now);
    }

    public Task StopAsync() => FlushAsync();

    public ValueTask<KeyIdentity?> IdentifyAsync(string secretHash) => new(_identities.Find(secretHash));

    public ValueTask<HoldDecision> TryHoldAsync(HoldRequest request)
    {
        _invariants.RequireCosts(request);
        if (database.HasMoved)
        {
            return ValueTask.FromException<HoldDecision>(new LedgerUnavailableException(SqliteDatabase.Moved));
        }

        var now = time.GetUtcNow();
        lock (_gate)
        {
            if (!_keys.TryGetValue(request.Key.KeyId, out var account))
            {
                return new(new HoldDecision(Verdict.KeyUnknown));
            }

            if (_open.TryGetValue(request.Id, out var repeated))
            {
                return new(new HoldDecision(Verdict.Granted, repeated));
            }

            account.Balance.Rewind(now.ToUnixTimeMilliseconds());
            account.Workshop.Balance.Rewind(now.ToUnixTimeMilliseconds());
            account.Workshop.BalanceOf(account.Key.GroupAccount).Rewind(now.ToUnixTimeMilliseconds());
            var decision = HoldRules.Decide(request, account, now);
            if (decision.Hold is { } hold)
            {
                if (!HoldRules.IsCovered(hold, request, account))
                {
                    throw _invariants.RefuseHold(request);
                }

                if (!CanJournal || !TryJournal(hold, static (journal, hold) => journal.Append(hold)))
                {
                    return ValueTask.FromException<HoldDecision>(new LedgerUnavailableException(CannotJournal));
                }

                _open.Add(hold.Id, hold);
                HoldRules.Take(hold, account);
            }

            return new(decision);
        }
    }

    public ValueTask<long?> SettleAsync(Hold hold, Charge charge)
    {
        var now = time.GetUtcNow().ToUnixTimeMilliseconds();
        lock (_gate)
        {
            var account = _keys[hold.KeyId];
            if (_open.Remove(hold.Id))
            {
                // Without this entry the row still reaches SQLite, unless a crash comes first and leaves an estimate.
                TryJournal((hold.Id, charge, now), static (journal, entry) =>
                    journal.Append(entry.Id, entry.charge, entry.now)
                );
                HoldRules.Settle(hold, charge, account, now);
                if (!charge.IsGivenBack)
                {
                    _settled.TryAdd(UsageRow.Of(hold, charge, now));
                }

                if (HoldRules.HasNegativeBalance(hold, account))
                {
                    _invariants.ReportNegativeBalance(hold.Id, hold.Workshop);
                }
            }

            return new(account.Workshop.Terms is { } terms ? HoldRules.Remaining(account, terms) : null);
        }
    }

    /// <summary>The journal names a key only by its id.</summary>
    public Task<ScrubResult> ScrubAsync(Patience patience) => Task.FromResult(ScrubResult.Done);

    public ValueTask<KeyStatus?> ReadKeyAsync(Workshop workshop, string keyId)
    {
        lock (_gate)
        {
            return new(
                _keys.TryGetValue(keyId, out var account) && account.Key.Workshop == workshop.Slug
                    ? StatusOf(workshop, account.Key)
                    : null
            );
        }
    }

    public ValueTask<IReadOnlyList<KeyStatus>> ReadKeysAsync(Workshop workshop, IReadOnlyList<KeyRow> keys) =>
        new([.. keys.Select(key => StatusOf(workshop, key))]);

    public ValueTask<IReadOnlyList<GroupStatus>> ReadGroupsAsync(Workshop workshop, IReadOnlyList<GroupRow> groups)
    {
        lock (_gate)
        {
            var account = AccountOf(workshop.Slug);
            var now = time.GetUtcNow();
            return new([
                .. groups.Select(group =>
                    GroupStatus.Of(
                        group.Name,
                        group.LimitNanos,
                        account.TermsOf(workshop),
                        account.BalanceOf(group.Account),
                        now
                    )
                ),
            ]);
        }
    }

    public ValueTask<WorkshopStatus> ReadWorkshopAsync(Workshop workshop)
    {
        lock (_gate)
        {
            var account = AccountOf(workshop.Slug);
            return new(WorkshopStatus.Of(account.TermsOf(workshop), account.Balance, account.Paused, time.GetUtcNow()));
        }
    }

    public Task FlushAsync() => _settled.FlushAsync();

    public async Task ForgetRecordedAsync()
    {
        if (!await CheckpointAsync(segmentBytes: -1))
        {
            throw new LedgerUnavailableException(CannotJournal);
        }
    }

    public RefillSchedule? KnownRefills(string slug)
    {
        lock (_gate)
        {
            return _workshops.GetValueOrDefault(slug)?.Terms?.Refills;
        }
    }

    public Task PublishAsync(string slug, IReadOnlyList<KeyRow> keys, WorkshopState? state)
    {
        lock (_gate)
        {
            foreach (var key in keys)
            {
                Apply(key with { });
            }

            if (state?.Version > (AccountOf(slug).State?.Version ?? 0))
            {
                AccountOf(slug).State = state;
            }
        }

        return Task.CompletedTask;
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _journalFailed = true;
            _journal.Dispose();
            _folderLock?.Dispose();
        }
    }

    private KeyStatus StatusOf(Workshop workshop, KeyRow key)
    {
        lock (_gate)
        {
            return KeyStatus.Of(
                key,
                AccountOf(workshop.Slug).TermsOf(workshop),
                _keys.GetValueOrDefault(key.Id)?.Balance ?? default,
                AccountOf(workshop.Slug).BalanceOf(key.GroupAccount),
                time.GetUtcNow()
            );
        }
    }

    private WorkshopAccount AccountOf(string slug) =>
        _workshops.TryGetValue(slug, out var account)
            ? account
            : _workshops[slug] = new(() => catalog.ReplacedAt(slug) ?? time.GetUtcNow());

    private void Apply(KeyRow key)
    {
        if (!_keys.TryGetValue(key.Id, out var account))
        {
            _keys.Add(key.Id, new(key, AccountOf(key.Workshop)));
        }
        else if (key.Version > account.Key.Version)
        {
            account.Key = key;
        }
        else
        {
            return;
        }

        foreach (var hash in new[] { key.PreviousSecretHash, key.SecretHash }.OfType<string>())
        {
            _identities.Add(new(key.Id, key.Workshop, hash));
        }
    }

    private async Task LoadAsync(DateTimeOffset now)
    {
        (await database.KeysAsync()).ForEach(Apply);
        foreach (var state in await database.WorkshopStatesAsync())
        {
            AccountOf(state.Slug).State = state;
            catalog.Take(state);
        }

        foreach (var slug in await database.SlugsWithUsageAsync())
        {
            await LoadBalancesAsync(slug, catalog.TodayOf(slug, now));
        }
    }

    private async Task LoadBalancesAsync(string slug, long today)
    {
        foreach (var recorded in await database.BalancesAsync(slug, today))
        {
            if (recorded.KeyId == UsageTotals.WholeWorkshop)
            {
                AccountOf(slug).Balance = recorded.Balance;
            }
            else if (recorded.KeyId.StartsWith(GroupRow.AccountPrefix, StringComparison.Ordinal))
            {
                AccountOf(slug).BalanceOf(recorded.KeyId[GroupRow.AccountPrefix.Length..]) = recorded.Balance;
            }
            else if (_keys.TryGetValue(recorded.KeyId, out var account))
            {
                account.Balance = recorded.Balance;
                account.Rates = new() { Day = today, RequestsToday = recorded.RequestsToday };
            }
        }
    }

    private bool TryJournal<T>(T entry, Action<Journal, T> write)
    {
        try
        {
            write(_journal, entry);
            return true;
        }
        catch (Exception failure) when (Journal.IsWriteFailure(failure))
        {
            _journalFailed = true;
            return false;
        }
    }

    private static Task RecordAsync(Database database, IReadOnlyList<UsageRow> rows) =>
        rows.Count == 0
            ? Task.CompletedTask
            : database.WriteAsync("usage", db => new UsageRecorder(database).RecordAsync(db, rows));

    /// <summary>True if the journal was longer than <paramref name="segmentBytes"/>, and a new segment began.</summary>
    private async Task<bool> CheckpointAsync(long segmentBytes)
    {
        using var locked = await _checkpointing.EnterForDatabaseAsync();
        database.TouchFiles(time.GetUtcNow());
        if (database.HasMoved)
        {
            // The journal's files at that path are another folder's.
            throw new LedgerUnavailableException(SqliteDatabase.Moved);
        }

        // An idle node learns of a full disk too, so that it does not call itself ready.
        var isNearlyFull = DataFolder.IsNearlyFull(options.DataDirectory);
        bool startedSegment;
        lock (_gate)
        {
            _journalFailed =
                (_journalFailed || isNearlyFull) && !TryJournal(0, static (journal, _) => journal.AppendProbe());
            startedSegment =
                _journal.Length > segmentBytes
                && TryJournal(_open.Values, static (journal, holds) => journal.StartSegment(holds));
        }

        if (_journal.Length != _syncedLength)
        {
            _syncedLength = _journal.Length;
            TryJournal(0, static (journal, _) => journal.Sync());
        }

        await FlushAsync();
        if (startedSegment)
        {
            _journal.DeleteOldSegments();
        }

        return startedSegment;
    }
}
