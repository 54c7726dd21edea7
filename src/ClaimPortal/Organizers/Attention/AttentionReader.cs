using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Gathers "What needs me now", the most pressing first.</summary>
internal sealed class AttentionReader(
    Database database,
    ProviderHealth health,
    CapEnd capEnd,
    Warnings warnings,
    ClassNeeds classNeeds
)
{
    /// <summary>How long someone gets to make a first call, from their claim or the workshop's start.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(10);

    public async Task<AttentionView> ReadAsync(
        ClaimStanding standing,
        RoomState room,
        MintOverview? minting,
        List<StuckKey> stuck
    )
    {
        var workshop = standing.Workshop;
        var now = room.Now;
        var isOver = workshop.KeysExpireAt <= now;

        // One item speaks for all whom an estimate would serve. Those who have asked for more still get their answer.
        var others = stuck.FindAll(key => key.HasAsked || !key.WantsEstimate);
        List<Need> needs =
        [
            .. isOver ? [] : RoomNeeds.OfPause(room),
            .. minting is null ? [] : RoomNeeds.OfMinting(workshop, minting),
        ];
        if (!isOver)
        {
            needs.AddRange(
                (await health.ReadAsync(workshop)).Outages.Select(outage => ProviderNeeds.Of(workshop, outage))
            );
            needs.AddRange(RoomNeeds.OfCap(standing, room, await capEnd.IsReachedAsync(standing), stuck));
            needs.AddRange(RoomNeeds.OfPlaces(standing));
            needs.AddRange(await EstimateNeeds.ReadAsync(database, room, stuck));
            needs.AddRange(GroupNeeds.Of(room, others));
        }

        needs.AddRange(
            RoomNeeds.OfEnd(
                workshop,
                now,
                workshop.KeysExpireAt < now.AddHours(1) && await IsBusyAsync(workshop, now - Grace)
            )
        );
        var people = new PeopleNeeds(room, workshop.CapNanos - minting?.CommittedNanos);
        needs.AddRange(people.Of(isOver ? stuck.FindAll(key => key.State.Status.ExpiresAt > now) : others));

        // In mint mode calls are known only from the last sync.
        if (!isOver && minting is null && !standing.Pool.Paused)
        {
            needs.AddRange(PeopleNeeds.OfNeverCalled(workshop, await NeverCalledAsync(workshop, now)));
        }

        needs.AddRange(await classNeeds.OfRosterAsync(standing));
        needs.AddRange(RoomNeeds.OfNotice(workshop));
        return new(needs, await warnings.OfWorkshopAsync(workshop), Cautions.All(workshop, now));
    }

    private Task<bool> IsBusyAsync(Workshop workshop, DateTimeOffset since) =>
        database.ReadAsync(async db =>
            await db.Set<UsageMinute>().AnyAsync(row => row.Workshop == workshop.Slug && row.Minute >= since)
            || await db.Set<RefusalRow>()
                .AnyAsync(row =>
                    row.Workshop == workshop.Slug && row.At >= since && row.Code == RefusalCodes.KeyExpired
                )
        );

    /// <summary>
    /// Counts the attendees who have had time for a first call and made none, for one day after their claim or the start.
    /// </summary>
    private async Task<int> NeverCalledAsync(Workshop workshop, DateTimeOffset now)
    {
        var latest = now - Grace;
        var oldest = workshop.StartsAt > now.AddDays(-1) ? DateTimeOffset.UnixEpoch : now.AddDays(-1);
        return workshop.StartsAt > latest
            ? 0
            : await database.ReadAsync(db =>
                StuckPeople
                    .NeverCalled(db, workshop)
                    .CountAsync(key =>
                        key.CreatedAt <= latest
                        && key.CreatedAt > oldest
                        && db.Set<Attendee>().Any(holder => holder.KeyId == key.Id)
                    )
            );
    }
}
