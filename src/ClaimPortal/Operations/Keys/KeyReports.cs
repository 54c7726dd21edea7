using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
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
    KeyStatus Status,
    KeyCondition Condition,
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

    public KeyRow Key => Status.Key;

    public bool WasCutShort(UsageRow request) =>
        Refusals.Any(note => note.Id == request.Id && note.Code == RefusalRow.CutShort);

    /// <summary>Changes when a page about the key needs more than new figures.</summary>
    public string Edition =>
        $"{Key.Display} {Key.RevokedAt is null} {Key.Disabled} {Attendee?.ErasedAt is null} {Status.Models.Count > 0}";
}

internal sealed class KeyReports(
    ILedger ledger,
    RoomReadings room,
    Standings standings,
    MintReports minting,
    Database database,
    RefusalLog refusals,
    DroppedFieldBook droppedFields,
    TimeProvider time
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

        var status = await standings.OfKeyAsync(workshop, key);
        var refused = (await refusals.RecentAsync(keyId)).Take(Refusals);
        return new(
            workshop,
            attendee,
            status,
            status.Condition(workshop, time.GetUtcNow()),
            await standings.OfWorkshopAsync(workshop),
            requests,
            [.. refused],
            await droppedFields.RecentAsync(keyId),
            await minting.StandingAsync(workshop, keyId),
            AskOperations.StateOf(attendee, status, time.GetUtcNow())
        )
        {
            Waiting = workshop.Can.MeterCalls ? await room.WaitingAsync(workshop, keyId) : null,
        };
    }
}
