using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Operations.Workshops;

public enum ClaimState
{
    Open,
    NotYetOpen,
    Full,
    BudgetSpent,
    Closed,
    Paused,
}

/// <summary>Whether a workshop hands out keys now, and the figures that decide it.</summary>
public sealed record ClaimStanding(Workshop Workshop, ClaimState State, int KeysIssued, WorkshopStatus Pool)
{
    public MintRoom Room { get; init; }

    /// <summary>The most keys that can be out: in mint mode the cap and the provider may allow fewer than the file.</summary>
    public long? Places => new[] { Workshop.MaxKeys, KeysIssued + Room.UnderCap, KeysIssued + Room.AtProvider }.Min();

    public long? KeysLeft => Places is { } places ? Math.Max(0, places - KeysIssued) : null;

    public DateTimeOffset? ClosesAt => ClaimStandings.ClosesAt(Workshop);
}

/// <summary>Works a workshop's state out from the clock and the ledger, each time it is asked.</summary>
internal sealed class ClaimStandings(Standings standings, MintReports minting, KeyBook keys, TimeProvider time)
{
    /// <summary>Claims close at the latest when the keys would be expired.</summary>
    public static DateTimeOffset? ClosesAt(Workshop workshop) =>
        new[] { workshop.ClaimsCloseAt, workshop.KeysExpireAt }.Min();

    public async Task<ClaimStanding> ReadAsync(Workshop workshop)
    {
        var pool = await standings.OfWorkshopAsync(workshop);
        var issued = await keys.CountIssuedAsync(workshop.Slug);
        var now = time.GetUtcNow();
        var room = await minting.RoomAsync(workshop);
        var state =
            now >= ClosesAt(workshop) ? ClaimState.Closed
            : pool.Paused ? ClaimState.Paused
            : now < workshop.ClaimsOpenAt ? ClaimState.NotYetOpen
            : new RoomState(workshop, pool, now).IsCapSpent ? ClaimState.BudgetSpent
            : issued >= workshop.MaxKeys || room.AtProvider == 0 ? ClaimState.Full
            : room.UnderCap == 0 ? ClaimState.BudgetSpent
            : ClaimState.Open;
        return new(workshop, state, issued, pool) { Room = room };
    }
}
