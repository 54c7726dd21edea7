using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>What attendees, the dashboard and the API are told about minting.</summary>
public sealed class MintReports(Database database, MintSchedule schedule, TimeProvider time)
{
    private const int MostListed = 200;

    /// <summary>By key id. It leaves out keys from before the workshop minted at this provider, and is empty in gateway mode.</summary>
    public async Task<Dictionary<string, MintStanding>> StandingsAsync(Workshop workshop, List<string> keyIds) =>
        MintCapabilities.Of(workshop) is null
            ? []
            : await database.ReadAsync(async db =>
            {
                var context = MintTerms.ContextOf(workshop, await db.IsPausedAsync(workshop));
                var queue = db.Queue(workshop, time.GetUtcNow());
                var rows = await db.Pairs(workshop)
                    .Where(pair => EF.Parameter(keyIds).Contains(pair.Key.Id))
                    .Select(pair => new
                    {
                        pair.Minted,
                        pair.Key.Version,
                        Place = pair.Minted.Stage == MintStage.Queued
                            ? queue.Count(ahead => ahead.KeyId.CompareTo(pair.Key.Id) < 0) + 1
                            : (int?)null,
                    })
                    .ToListAsync();
                return rows.ToDictionary(
                    row => row.Minted.KeyId,
                    row => new MintStanding(
                        row.Minted,
                        row.Place,
                        row.Minted.Stage == MintStage.Live
                            && (row.Minted.SentVersion != row.Version || row.Minted.SentContext != context)
                    )
                );
            });

    public async Task<MintStanding?> StandingAsync(Workshop workshop, string keyId) =>
        (await StandingsAsync(workshop, [keyId])).GetValueOrDefault(keyId);

    /// <inheritdoc cref="MintRecords.PaceLeftAsync"/>
    public Task<int> PaceLeftAsync(Workshop workshop) =>
        database.ReadAsync(db => db.PaceLeftAsync(workshop, time.GetUtcNow()));

    /// <summary>
    /// Whether the cap still covers a key that follows the workshop file. In gateway mode nothing is set aside, so it
    /// does.
    /// </summary>
    public async Task<bool> CoversAClaimAsync(Workshop workshop) => (await RoomAsync(workshop)).UnderCap is not 0;

    /// <summary>Without a limit in gateway mode.</summary>
    public async Task<MintRoom> RoomAsync(Workshop workshop) =>
        MintCapabilities.Of(workshop) is null
            ? default
            : await database.ReadAsync(async db =>
            {
                var now = time.GetUtcNow();
                var free = workshop.CapNanos - await db.CommittedAsync(workshop, now);
                return new MintRoom(
                    MintBudget.CostOfClaim(workshop, now) is not { } cost || free < 0 ? 0
                        : cost == 0 ? null
                        : free / cost,
                    await db.ProviderPlacesLeftAsync(workshop, now) is { } places ? Math.Max(0, places) : null
                );
            });

    public Task<bool> AwaitsGuardrailAsync(Workshop workshop) =>
        database.ReadAsync(db => db.AwaitsGuardrailAsync(workshop));

    /// <summary>Null in gateway mode.</summary>
    public async Task<MintOverview?> OverviewAsync(Workshop workshop)
    {
        if (MintCapabilities.Of(workshop) is null)
        {
            return null;
        }

        var steps = await schedule.StepsAsync(workshop);
        var now = time.GetUtcNow();
        return await database.ReadAsync(async db =>
        {
            var intents = db.Set<MintIntent>().Where(intent => intent.Workshop == workshop.Slug);
            var account = await db.AccountAsync(workshop);
            var warnings = AccountWarnings.For(workshop, account, await db.SpentAsync(workshop, now));
            return new MintOverview(
                await db.CommittedAsync(workshop, now),
                await db.Unexpired(workshop, now).CountAsync(),
                await db.Queue(workshop, now).CountAsync(),
                await db.Unexpired(workshop, now).CountAsync(minted => minted.Binding == Binding.Unbound),
                await ChangeBook.Unsent(db, workshop, await db.IsPausedAsync(workshop)).CountAsync(),
                await intents.CountAsync(intent => intent.Stage == IntentStage.Removed),
                await db.MintedKeys(workshop)
                    .Where(minted =>
                        minted.Stage != MintStage.Removed && (minted.EndsAt == null || minted.EndsAt > now)
                    )
                    .Where(minted => minted.Binding == Binding.Unbound || minted.IsMissing || minted.Problem != null)
                    .OrderBy(minted => minted.KeyId)
                    .Take(MostListed)
                    .ToListAsync(),
                await intents
                    .Where(intent => intent.Stage == IntentStage.Abandoned || intent.Stage == IntentStage.Flagged)
                    .OrderBy(intent => intent.StartedAt)
                    .Take(MostListed)
                    .ToListAsync(),
                steps
            )
            {
                Account = account,
                Warnings = workshop.KeysExpireAt <= now ? [] : [.. warnings.Select(warning => warning.Message)],
                AwaitsGuardrail = await db.AwaitsGuardrailAsync(workshop),
            };
        });
    }
}
