using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>What a provider has yet to be told about a key.</summary>
/// <param name="Terms">Null where nothing that the provider knows of has changed.</param>
public sealed record KeyChange(
    string KeyId,
    string ProviderId,
    long Version,
    string Context,
    bool IsRemoval,
    MintTerms? Terms
);

/// <summary>
/// Top-ups, revocations and the like on their way to the provider. Each sets a whole state, so sending one twice is
/// harmless.
/// </summary>
public sealed class ChangeBook(Database database, TimeProvider time)
{
    public Task<bool> HasWorkAsync(Workshop workshop) =>
        database.ReadAsync(async db => await Due(db, workshop, await db.IsPausedAsync(workshop)).AnyAsync());

    /// <summary>
    /// Revocations come first. Until a change is completed the provider's terms count as unknown, so that undoing it is
    /// sent too.
    /// </summary>
    public Task<List<KeyChange>> BeginAsync(Workshop workshop, int most) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), async db =>
        {
            var paused = await db.IsPausedAsync(workshop);
            var pairs = await Due(db, workshop, paused)
                .OrderBy(pair => pair.Key.RevokedAt == null)
                .ThenBy(pair => pair.Key.Id)
                .Take(most)
                .ToListAsync();
            return pairs.ConvertAll(pair =>
            {
                var key = pair.Key;
                var minted = pair.Minted;
                var terms = MintTerms.Of(key, minted, workshop, paused);
                var differs = terms.Fingerprint != minted.SentTerms && !(minted.EndsAt <= time.GetUtcNow());
                minted.SentTerms = differs ? null : minted.SentTerms;
                minted.SentVersion = 0;
                return new KeyChange(
                    key.Id,
                    minted.ProviderId!,
                    key.Version,
                    MintTerms.ContextOf(workshop, paused),
                    key.RevokedAt is not null,
                    differs ? terms : null
                );
            });
        });

    /// <param name="lastUsage">For a removal: what the key had spent just before, where that could be read.</param>
    public Task CompleteAsync(Workshop workshop, KeyChange change, ProviderUsage? lastUsage) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            var pair = await db.Pairs(workshop).SingleAsync(pair => pair.Key.Id == change.KeyId);
            var minted = pair.Minted;
            minted.SentVersion = change.Version;
            minted.SentContext = change.Context;
            minted.SentTerms = change.Terms?.Fingerprint ?? minted.SentTerms;
            minted.NoteAccepted();
            if (change.IsRemoval)
            {
                Release(pair, workshop, lastUsage, time.GetUtcNow());
            }
        });

    /// <summary>Records what a key has spent before it is deleted, since nobody can ask afterwards.</summary>
    public Task BeginRemovalAsync(Workshop workshop, KeyChange change, ProviderUsage lastUsage) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            var pair = await db.Pairs(workshop).SingleAsync(pair => pair.Key.Id == change.KeyId);
            lastUsage.CopyTo(pair.Minted, pair.Key.Reset ?? ResetPeriod.Never, workshop.CapReset, time.GetUtcNow());
            pair.Minted.Removal = Removal.Begun;
        });

    /// <summary>For a key that the provider does not know. Gives whether it may work all the same, and records that.</summary>
    public Task<bool> DoubtRemovalAsync(Workshop workshop, KeyChange change) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), async db =>
        {
            var minted = await db.MintedKeys(workshop).SingleAsync(minted => minted.KeyId == change.KeyId);
            var mayWork = minted.Removal != Removal.Begun && !(minted.EndsAt <= time.GetUtcNow());
            minted.Removal = mayWork ? Removal.Unconfirmed : minted.Removal;
            return mayWork;
        });

    /// <summary>
    /// Drops unconfirmed revocations that the organizer has dealt with. What they spent is not known, so they keep their share of the
    /// cap.
    /// </summary>
    internal static async Task<List<string>> DismissUnconfirmedAsync(LedgerDb db, Workshop workshop)
    {
        var unconfirmed = await db.MintedKeys(workshop)
            .Where(minted => minted.Stage == MintStage.Live && minted.Removal == Removal.Unconfirmed)
            .ToListAsync();
        foreach (var minted in unconfirmed)
        {
            minted.Stage = MintStage.Removed;
            minted.SealedSecret = null;
            minted.IsMissing = false;
            minted.NoteAccepted();
            (await db.StepAsync(workshop, MintStep.Changes)).Problem = null;
        }

        return unconfirmed.ConvertAll(minted => minted.Label!);
    }

    public Task NoteRejectionAsync(Workshop workshop, KeyChange change, string problem) =>
        database.ChangeMintingAsync(workshop, async db =>
            (await db.MintedKeys(workshop).SingleAsync(minted => minted.KeyId == change.KeyId)).NoteRejected(
                problem,
                time.GetUtcNow()
            )
        );

    internal static IQueryable<MintPair> Unsent(LedgerDb db, Workshop workshop, bool paused)
    {
        var context = MintTerms.ContextOf(workshop, paused);
        return db.Pairs(workshop)
            .Where(pair =>
                pair.Minted.Stage == MintStage.Live
                && (pair.Minted.SentVersion != pair.Key.Version || pair.Minted.SentContext != context)
            );
    }

    /// <summary>Gives back to the cap only what the key certainly has not spent.</summary>
    private static void Release(MintPair pair, Workshop workshop, ProviderUsage? lastUsage, DateTimeOffset now)
    {
        var key = pair.Key;
        var minted = pair.Minted;
        var reset = pair.Key.Reset ?? ResetPeriod.Never;
        lastUsage?.CopyTo(minted, reset, workshop.CapReset, now);
        if (reset == ResetPeriod.Never)
        {
            minted.CommittedNanos =
                lastUsage is null || MintCapabilities.Of(workshop)!.UnderstatesUsage
                    ? minted.CommittedNanos
                    : minted.TotalNanos;
        }
        else if (
            minted.EndsAt is { } end
            && end > now
            && Periods(end) is var planned
            && minted.CommittedNanos == minted.ApprovedNanos * planned
        )
        {
            minted.CommittedNanos = Math.Max(minted.TotalNanos, minted.ApprovedNanos * Periods(now.AddTicks(1)));
        }

        minted.Stage = MintStage.Removed;
        minted.SealedSecret = null;
        minted.IsMissing = false;
        minted.EndsAt = minted.EndsAt < now ? minted.EndsAt : now;

        long Periods(DateTimeOffset until) => Exposure.Of(1, reset, key.CreatedAt, until, workshop.CapReset)!.Value;
    }

    private IQueryable<MintPair> Due(LedgerDb db, Workshop workshop, bool paused)
    {
        var now = time.GetUtcNow();
        return Unsent(db, workshop, paused).Where(pair => pair.Minted.RetryAt == null || pair.Minted.RetryAt <= now);
    }
}
