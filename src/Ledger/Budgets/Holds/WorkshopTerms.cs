using System.Text.Json.Serialization;

namespace Minter.Ledger.Holds;

/// <summary>The part of a workshop file that holds are decided on, and that all nodes must agree about.</summary>
internal sealed record WorkshopTerms(
    long CapNanos,
    ResetPeriod CapReset,
    long? BudgetNanos,
    ResetPeriod BudgetReset,
    DateTimeOffset? KeysExpireAt,
    bool IsActive,
    RateLimit RateLimit,
    IReadOnlyList<string> Models
)
{
    /// <summary>Left out when absent, so that terms in Redis from before there were groups still compare as equal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? GroupBudgetNanos { get; init; }

    /// <summary>Terms in Redis from before there were zones have none, and refill by their periods in UTC.</summary>
    public RefillSchedule Refills { get; init; } = RefillSchedule.Of(BudgetReset, CapReset, DayZone.Utc);

    public WorkshopTerms With(Adjustments? adjustments) =>
        adjustments is null
            ? this
            : this with
            {
                CapNanos = adjustments.CapOver(CapNanos),
                BudgetNanos = Adjustments.Kept(adjustments.Budget, BudgetNanos)?.To ?? BudgetNanos,
                KeysExpireAt = Adjustments.MomentOf(
                    Adjustments.Kept(adjustments.Expiry, KeysExpireAt?.ToUnixTimeMilliseconds())
                ) ?? KeysExpireAt,
            };

    public static WorkshopTerms Of(Workshop workshop) =>
        new(
            workshop.CapNanos,
            workshop.CapReset,
            workshop.BudgetNanos,
            workshop.BudgetReset,
            workshop.KeysExpireAt,
            workshop.IsActive,
            workshop.RateLimit,
            [.. workshop.Models.Select(model => model.Id)]
        )
        {
            GroupBudgetNanos = workshop.GroupBudgetNanos,
            Refills = workshop.FiledRefills,
        };
}
