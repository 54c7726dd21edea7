namespace Minter.Ledger.Shared;

/// <summary>
/// What this node has at stake in one workshop: its running holds, and its charges that PostgreSQL may lack. That much
/// is lost if Redis and the node are lost together, so an <see cref="AllowanceRow"/> for at least that amount is kept in PostgreSQL.
/// </summary>
internal sealed class Allowance
{
    /// <summary>Even an idle node's row is a hundredth of the cap, so that its first request need not wait for the database.</summary>
    private const int CapsPerFloor = 100;

    private readonly Lock _gate = new();
    private long _atStake;
    private long _peak;
    private long _recorded;

    /// <summary>The row as it was last sent to PostgreSQL.</summary>
    public AllowanceRow? Row { get; private set; }

    public bool IsEmpty => Volatile.Read(ref _atStake) == 0;

    public bool IsCovered => Volatile.Read(ref _atStake) <= Volatile.Read(ref _recorded);

    public bool IsRunningOut => Volatile.Read(ref _atStake) > Volatile.Read(ref _recorded) / 4 * 3;

    public void Add(long nanos)
    {
        lock (_gate)
        {
            _atStake += nanos;
            _peak = Math.Max(_peak, _atStake);
        }
    }

    /// <summary>The next row: twice the recent peak. A lower amount applies at once, and a higher one from <see cref="Confirm"/>.</summary>
    public AllowanceRow Plan(string slug, long generation, Workshop? workshop, DateTimeOffset now)
    {
        var cap = workshop?.CapNanos ?? 0;
        var expectsCalls = workshop is { IsActive: true, Can.MeterCalls: true } && !(workshop.KeysExpireAt <= now);
        lock (_gate)
        {
            var nanos = Math.Max(_atStake, Math.Clamp(_peak * 2, expectsCalls ? cap / CapsPerFloor : 0, cap));
            _recorded = Math.Min(_recorded, nanos);
            _peak = Math.Max(_atStake, _peak / 10 * 9);

            // A rebuild may have turned the row of an earlier generation into an estimate, so its id is not used again.
            return Row =
                Row?.Generation == generation
                    ? Row with
                    {
                        Nanos = nanos,
                        Beat = Row.Beat + 1,
                    }
                    : new(SortableId.Next("req_", now), slug, generation, nanos, Beat: 0);
        }
    }

    public void Confirm() => Volatile.Write(ref _recorded, Row!.Nanos);
}
