using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;

namespace Minter.Ledger.Minting;

/// <summary>Keys that a provider may have made though Minter never got their secret.</summary>
public sealed class StrayBook(Database database, TimeProvider time)
{
    private static readonly TimeSpan WatchedFor = TimeSpan.FromHours(1);
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMinutes(1);

    public Task<bool> HasWorkAsync(Workshop workshop) => database.ReadAsync(db => Due(db, workshop).AnyAsync());

    /// <summary>Gives up every open try, so that a late answer to one is not used, and gives the labels to look for.</summary>
    public Task<List<string>> AbandonAsync(Workshop workshop) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), async db =>
        {
            var intents = await Due(db, workshop).ToListAsync();
            intents
                .FindAll(intent => intent.Stage == IntentStage.Open)
                .ForEach(intent => intent.Stage = IntentStage.Abandoned);
            return intents.ConvertAll(intent => intent.Label);
        });

    public Task NoteAsync(Workshop workshop, List<string> labels, IntentStage outcome) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            foreach (
                var intent in await db.Set<MintIntent>().Where(intent => labels.Contains(intent.Label)).ToListAsync()
            )
            {
                intent.Stage = outcome;
                intent.CheckedAt = time.GetUtcNow();
            }
        });

    /// <summary>The organizer has dealt with the flagged ones, and with keys whose revocation is not confirmed.</summary>
    public Task DismissAsync(Workshop workshop, string actor) => database.ChangeMintingAsync(workshop, async db =>
        {
            var flagged = await db.Set<MintIntent>()
                .Where(intent => intent.Workshop == workshop.Slug && intent.Stage == IntentStage.Flagged)
                .ToListAsync();
            db.RemoveRange(flagged);
            db.Add(
                new AuditEntry
                {
                    At = time.GetUtcNow(),
                    Workshop = workshop.Slug,
                    Actor = actor,
                    Action = "dismiss stray keys",
                    Detail = string.Join(
                        ", ",
                        flagged
                            .Select(intent => intent.Label)
                            .Concat(await ChangeBook.DismissUnconfirmedAsync(db, workshop))
                    ),
                }
            );
        });

    private IQueryable<MintIntent> Due(LedgerDb db, Workshop workshop)
    {
        var lookedBy = time.GetUtcNow() - BetweenLooks;
        var watchedFrom = time.GetUtcNow() - WatchedFor;
        return db.Set<MintIntent>()
            .Where(intent =>
                intent.Workshop == workshop.Slug
                && (
                    intent.Stage <= IntentStage.Abandoned
                    || (
                        intent.Stage == IntentStage.NotFound
                        && intent.CheckedAt <= lookedBy
                        && intent.StartedAt > watchedFrom
                    )
                )
            );
    }
}
