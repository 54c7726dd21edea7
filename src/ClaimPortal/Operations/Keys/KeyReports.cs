using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger;
using Minter.Ledger.Minting;
using Minter.Ledger.Notes;
using Minter.Ledger.People;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>One key as it stands, the same for its holder and for the organizer. It holds no secret.</summary>
/// <param name="Attendee">Null for a key that the organizer made.</param>
public sealed record KeyReport(
    Workshop Workshop,
    Attendee? Attendee,
    KeyState State,
    WorkshopStatus Pool,
    IReadOnlyList<UsageRow> Requests,
    IReadOnlyList<RefusalRow> Refusals,
    IReadOnlyList<DroppedField> Dropped,
    MintStanding? Minting,
    AskState Ask
)
{
    /// <summary>Null while none of its calls waits.</summary>
    public KeyWaiting? Waiting { get; init; }

    public WorkshopAbilities Can => Workshop.Can;

    public KeyStatus Status => State.Status;

    public KeyCondition Condition => State.Condition;

    public KeyRow Key => Status.Key;

    /// <summary>The code of what was noted about a request that reached the provider.</summary>
    public string? NoteOn(UsageRow request) => Refusals.FirstOrDefault(note => note.Id == request.Id)?.Code;

    /// <summary>Changes when a page about the key needs more than new figures.</summary>
    public string Edition =>
        $"{Key.Display} {Key.RevokedAt is null} {Key.Disabled} {Attendee?.ErasedAt is null} {Status.Models.Count > 0}";
}

internal sealed class KeyReports(
    ILedger ledger,
    RoomReadings readings,
    RoomStates rooms,
    Standings standings,
    MintReports minting,
    Database database,
    RefusalLog refusals,
    DroppedFieldBook droppedFields
)
{
    private const int Requests = 10;
    private const int Refusals = 5;

    /// <summary>Null where this workshop has no such key.</summary>
    public async Task<KeyReport?> ReadAsync(Workshop workshop, string keyId)
    {
        await ledger.FlushAsync();
        var (key, attendee, requests) = await database.ReadAsync(async db =>
            (
                await db.Set<KeyRow>().FirstOrDefaultAsync(key => key.Id == keyId && key.Workshop == workshop.Slug),
                await db.Set<Attendee>().FirstOrDefaultAsync(attendee => attendee.KeyId == keyId),
                await db.Set<UsageRow>()
                    .Where(row => row.KeyId == keyId)
                    .OrderByDescending(row => row.Id)
                    .Take(Requests)
                    .ToListAsync()
            )
        );
        if (key is null)
        {
            return null;
        }

        var refused = await refusals.RecentAsync(keyId);
        var room = await rooms.ReadAsync(workshop, keyId, refused);
        var state = room.Of(await standings.OfKeyAsync(workshop, key));
        return new(
            workshop,
            attendee,
            state,
            room.Pool,
            requests,
            [.. refused.Take(Refusals)],
            await droppedFields.RecentAsync(keyId),
            await minting.StandingAsync(workshop, keyId),
            AskOperations.StateOf(attendee, state, room.Now)
        )
        {
            Waiting = workshop.Can.MeterCalls ? await readings.WaitingAsync(workshop, keyId) : null,
        };
    }
}
