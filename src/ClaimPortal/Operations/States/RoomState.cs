using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.States;

/// <summary>A key's refusals since its last answer.</summary>
internal sealed record Streak(RefusalRow Latest, int Mistakes);

/// <summary>
/// The one place that says what stops a workshop or any of its keys. It follows the ledger's rules for a hold, so it says what the
/// next call would get.
/// </summary>
/// <param name="streaks">By key. Without them, only the smallest call is judged.</param>
internal sealed class RoomState(
    Workshop workshop,
    WorkshopStatus pool,
    DateTimeOffset now,
    IReadOnlyDictionary<string, Streak>? streaks = null
)
{
    /// <summary>A refusal that asks for a retry within seconds still stays long enough to be read.</summary>
    private static readonly TimeSpan TimeToRead = TimeSpan.FromMinutes(1);

    public Workshop Workshop => workshop;

    public WorkshopStatus Pool => pool;

    public DateTimeOffset Now => now;

    public Budget Cap { get; } = Budget.OfCap(workshop, pool) with { RefilledAt = pool.Refills.LastOfCap(now) };

    /// <summary>What the smallest call needs, with all of the workshop's models to choose from.</summary>
    public long LeastNanos { get; } = LeastCall.NanosOf(workshop.Models);

    public bool IsCapSpent => !Cap.Covers(LeastNanos);

    /// <summary>Some providers' own keys go on working through a pause.</summary>
    public bool AreCallsPaused => pool.Paused && workshop.Can.Disable;

    public IEnumerable<string> RefusedKeyIds => streaks?.Keys ?? [];

    public KeyState Of(KeyStatus status)
    {
        List<Budget> budgets = [.. BudgetsOf(status)];
        var least = status.Key.AllowedModels is null
            ? LeastNanos
            : LeastCall.NanosOf(workshop.Models.Where(model => status.Models.Contains(model.Id)));
        var streak =
            streaks?.GetValueOrDefault(status.Key.Id) is { } found && StillHolds(found.Latest, status, budgets)
                ? found
                : null;
        var condition =
            status.Key.RevokedAt is not null ? KeyCondition.Revoked
            : status.ExpiresAt <= now ? KeyCondition.Expired
            : status.Key.Disabled ? KeyCondition.Disabled
            : AreCallsPaused ? KeyCondition.Paused
            : status.Models.Count == 0 ? KeyCondition.NoModels
            : budgets.Find(budget => !budget.Covers(least))?.Payer switch
            {
                Payer.Key => KeyCondition.UsedUp,
                Payer.Group => KeyCondition.GroupSpent,
                Payer.Workshop => KeyCondition.CapSpent,
                _ => streak?.Latest.NeededNanos is null ? KeyCondition.Active : KeyCondition.TooLittle,
            };
        return new(status, condition, budgets, least, streak?.Latest, streak?.Mistakes ?? 0);
    }

    private IEnumerable<Budget> BudgetsOf(KeyStatus status)
    {
        var isMetered = workshop.Can.MeterCalls;
        if (status.LimitNanos is { } limit)
        {
            yield return new(Payer.Key, limit, status.SpentNanos, status.Reset, isMetered ? workshop.OverdraftNanos : 0)
            {
                RefilledAt = status.RefilledAt,
            };
        }

        if (isMetered && status.Group is { LimitNanos: { } shared } group)
        {
            yield return new(Payer.Group, shared, group.SpentNanos, workshop.BudgetReset)
            {
                RefilledAt = pool.Refills.Last(null, now),
            };
        }

        if (isMetered)
        {
            yield return Cap;
        }
    }

    private bool StillHolds(RefusalRow refusal, KeyStatus status, List<Budget> budgets) =>
        refusal.Code switch
        {
            RefusalCodes.KeyDisabled => status.Key.Disabled,
            RefusalCodes.KeyExpired => status.ExpiresAt <= now,
            RefusalCodes.ModelNotAllowed => refusal.Model is null
                || !status.Models.Contains(workshop.ResolveModel(refusal.Model)?.Id),

            // It was refused only for want of the setting.
            _ when refusal.EstimateNanos is not null && workshop.AllowsEstimates => false,

            // An earlier release did not store what was needed. Then only a spent budget shows.
            RefusalCodes.KeyBudgetExhausted
            or RefusalCodes.GroupBudgetExhausted
            or RefusalCodes.WorkshopBudgetExhausted
            or RefusalRow.CutShort => budgets.Exists(budget =>
                KeyState.Concerns(refusal, budget)
                && !budget.Covers(refusal.NeededNanos ?? 0)
                && refusal.At >= budget.RefilledAt
            ),
            _ => refusal.RetryAt is null || now < refusal.RetryAt || now < refusal.At + TimeToRead,
        };
}
