using System.Collections.Concurrent;

namespace Minter.Ledger.Shared;

/// <summary>Keeps this node's <see cref="AllowanceRow"/>s ahead of its spending, in one statement for all workshops.</summary>
internal sealed class NodeAllowances(
    Func<IEnumerable<SharedWorkshop>> workshops,
    Database database,
    WorkshopCatalog catalog,
    LedgerOptions options,
    TimeProvider time
)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly AsyncLock _writing = new();
    private readonly List<AllowanceRow> _superseded = [];
    private long _writtenAt;
    private volatile bool _isRecordAway;

    /// <summary>Rows of earlier generations, whose holds and charges this node has put back.</summary>
    public ConcurrentQueue<AllowanceRow> MadeGood { get; } = new();

    /// <summary>Other nodes clear away a row that has been silent for two leases.</summary>
    private TimeSpan Silence => time.GetElapsedTime(Volatile.Read(ref _writtenAt));

    /// <summary>
    /// Waits only when spending has outrun the row since the last round. While PostgreSQL is away calls go on, covered
    /// or not.
    /// </summary>
    public Task CoverAsync(Allowance allowance) =>
        (allowance.IsCovered && Silence < options.Lease) || _isRecordAway ? Task.CompletedTask : CatchUpAsync();

    public async Task KeepAsync()
    {
        using var locked = await _writing.EnterAsync();
        var served = workshops().Where(workshop => workshop.Holds.Generation != 0).ToList();
        var isBeat = _isRecordAway || Silence >= options.Lease / 10;
        var due = served.FindAll(workshop =>
            isBeat
            || workshop.Holds.Allowance.IsRunningOut
            || workshop.Holds.Allowance.Row?.Generation != workshop.Holds.Generation
        );
        if (due.Count == 0)
        {
            return;
        }

        var startedAt = time.GetTimestamp();
        await WriteAsync(due.ConvertAll(Plan));
        due.ForEach(workshop => workshop.Holds.Allowance.Confirm());
        _superseded.ForEach(MadeGood.Enqueue);
        _superseded.Clear();
        _writtenAt = isBeat ? startedAt : _writtenAt;
        _isRecordAway = false;
    }

    /// <summary>For a node that stops: where all its spending is recorded, nothing need be assumed of it.</summary>
    public Task GiveUpAsync() =>
        database.QueryAsync(
            "DELETE FROM allowances WHERE id = ANY(@ids)",
            _ => true,
            (
                "ids",
                workshops()
                    .Select(workshop => workshop.Holds.Allowance)
                    .Where(allowance => allowance is { IsEmpty: true, Row: not null })
                    .Select(allowance => allowance.Row!.Id)
                    .ToArray()
            )
        );

    private AllowanceRow Plan(SharedWorkshop workshop)
    {
        var slug = workshop.Redis.Slug;
        var allowance = workshop.Holds.Allowance;
        var earlier = allowance.Row;
        var row = allowance.Plan(slug, workshop.Holds.Generation, catalog.Find(slug), time.GetUtcNow());
        if (earlier is not null && earlier.Id != row.Id)
        {
            _superseded.Add(earlier);
        }

        return row;
    }

    private async Task WriteAsync(List<AllowanceRow> rows)
    {
        try
        {
            await database.QueryAsync(
                """
                WITH superseded AS (DELETE FROM allowances WHERE id = ANY(@superseded))
                INSERT INTO allowances (id, workshop, generation, nanos, beat)
                SELECT * FROM unnest(@ids, @workshops, @generations, @nanos, @beats)
                ON CONFLICT (id) DO UPDATE SET nanos = excluded.nanos, beat = excluded.beat WHERE excluded.beat > allowances.beat
                """,
                _ => true,
                ("superseded", _superseded.Select(row => row.Id).ToArray()),
                ("ids", rows.Select(row => row.Id).ToArray()),
                ("workshops", rows.Select(row => row.Workshop).ToArray()),
                ("generations", rows.Select(row => row.Generation).ToArray()),
                ("nanos", rows.Select(row => row.Nanos).ToArray()),
                ("beats", rows.Select(row => row.Beat).ToArray())
            );
        }
        catch
        {
            _isRecordAway = true;
            throw;
        }
    }

    private async Task CatchUpAsync()
    {
        var keeping = KeepAsync().WaitAsync(Patience, time);
        await keeping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _isRecordAway |= !keeping.IsCompletedSuccessfully;
    }
}
