using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;

namespace Minter.Ledger.Minting;

/// <summary>Which node does a workshop's work at its provider, and when each kind of work may run again. All nodes share it.</summary>
public sealed class MintSchedule(Database database, TimeProvider time)
{
    public static TimeSpan Lease { get; } = TimeSpan.FromSeconds(30);

    public Task<bool> HasKeysAsync(Workshop workshop) => database.ReadAsync(db => db.MintedKeys(workshop).AnyAsync());

    /// <summary>One for each step, in the order of <see cref="MintStep"/>.</summary>
    public async Task<IReadOnlyList<MintStepRow>> StepsAsync(Workshop workshop)
    {
        var rows = await database.ReadAsync(db =>
            db.Set<MintStepRow>().Where(row => row.Workshop == workshop.Slug).ToListAsync()
        );
        return
        [
            .. Enum.GetValues<MintStep>()
                .Select(step => rows.Find(row => row.Step == step) ?? new() { Workshop = workshop.Slug, Step = step }),
        ];
    }

    /// <summary>Takes the lease or renews it. False while another holder's is running.</summary>
    public Task<bool> TryLeaseAsync(Workshop workshop, string holder) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), async db =>
        {
            var state = await db.MintStateAsync(workshop);
            var now = time.GetUtcNow();
            var isFree = state.LeaseHolder is null || state.LeaseHolder == holder || state.LeaseEndsAt <= now;
            if (isFree)
            {
                state.LeaseHolder = holder;
                state.LeaseEndsAt = now + Lease;
            }

            return isFree;
        });

    public Task ReleaseAsync(Workshop workshop, string holder) =>
        database.ChangeMintingAsync(workshop, db =>
            db.Set<MintState>()
                .Where(state => state.Workshop == workshop.Slug && state.LeaseHolder == holder)
                .ExecuteUpdateAsync(set => set.SetProperty(state => state.LeaseHolder, (string?)null))
        );

    /// <param name="begun">The step as it stood when the run began.</param>
    public Task NoteSuccessAsync(Workshop workshop, MintStepRow begun, DateTimeOffset startedAt) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            var row = await db.StepAsync(workshop, begun.Step);
            row.DoneAt = startedAt;
            row.Answered = begun.Asked;
            row.Failures = 0;
            row.RetryAt = null;
            row.IsRateLimited = false;
            row.Problem = null;
        });

    /// <param name="wait">Null backs off further with each failure.</param>
    public Task NoteFailureAsync(Workshop workshop, MintStep step, string problem, TimeSpan? wait, bool isRateLimit) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            var row = await db.StepAsync(workshop, step);
            row.Failures++;
            row.RetryAt = time.GetUtcNow() + (wait ?? MintStepRow.Backoff(row.Failures));
            row.IsRateLimited = isRateLimit;
            row.Problem = problem;
        });

    public Task ClearProblemAsync(Workshop workshop, MintStep step) => database.ChangeMintingAsync(workshop, async db =>
        {
            var row = await db.StepAsync(workshop, step);
            row.Failures = 0;
            row.RetryAt = null;
            row.IsRateLimited = false;
            row.Problem = null;
        });

    /// <summary>Has these steps run now, whatever they were waiting for.</summary>
    public Task AskAsync(Workshop workshop, IReadOnlyList<MintStep> steps, string actor, string action) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            foreach (var step in steps)
            {
                var row = await db.StepAsync(workshop, step);
                row.Asked++;
                row.RetryAt = time.GetUtcNow();
            }

            await db.MintedKeys(workshop)
                .Where(minted => minted.RetryAt != null)
                .ExecuteUpdateAsync(set => set.SetProperty(minted => minted.RetryAt, (DateTimeOffset?)null));
            db.Add(
                new AuditEntry
                {
                    At = time.GetUtcNow(),
                    Workshop = workshop.Slug,
                    Actor = actor,
                    Action = action,
                }
            );
        });
}
