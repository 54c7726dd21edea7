using Minter.Ledger.Holds;

namespace Minter.Ledger.Shared;

// What C# and the Lua scripts exchange. Both take the names and the order of the fields from here, and from HoldFormat.cs.
// All but the request and the verdict stay in Redis through an upgrade, so a field can only be added after the texts.
// Groups were added that way (HoldFormat.GroupTail): a limit follows the terms and a key, and a window follows a hold and a decision.

// A refill schedule follows the terms' group tail, and a top-up a key's. Where there is no group, that tail is then None and "".

/// <summary>Lua knows no zones, so a request brings the starts of its periods in the zone that it names.</summary>
[FollowedBy("secret_hash", "key_id", "model", "endpoint", "zone")]
internal readonly record struct RequestRecord(
    long Now,
    long EightHoursStart,
    long DayStart,
    long WeekStart,
    long MonthStart,
    long LeaseEnd,
    long FixedNanos,
    long NanosPerOutputToken,
    long WantedOutputTokens,
    long LeastNanos,
    long EstimatedTokens,
    long KnownVersion,
    long OverdraftNanos,
    long SharedOutputTokens,
    long OnlyAsks,
    long LeavesRoom,
    long ReliefNanos
);

/// <summary>What does not apply to a verdict is 0.</summary>
internal readonly record struct DecisionRecord(
    long Verdict,
    long RemainingNanos,
    long FreeNanos,
    RateStanding Rates,
    long Generation,
    long HeldAt,
    long AmountNanos,
    long OutputLimit,
    long KeyWindow,
    long WorkshopWindow,
    long KeyReliefNanos,
    long GroupReliefNanos
);

/// <summary>0 is no limit, or for a key the workshop's.</summary>
internal readonly record struct RateLimitRecord(long Rpm, long Tpm, long Rpd, long Concurrent);

/// <summary>An absent budget or expiry is <see cref="Packer.None"/>.</summary>
[FollowedBy("models")]
internal readonly record struct TermsRecord(
    long Version,
    long CapNanos,
    long CapReset,
    long BudgetNanos,
    long BudgetReset,
    long KeysExpireAt,
    long IsActive,
    RateLimitRecord RateLimit
);

/// <summary>The last and the first refill of each <see cref="Rhythm"/>.</summary>
[FollowedBy("zone")]
internal readonly record struct RefillsRecord(
    long BudgetLast,
    long BudgetFirst,
    long CapLast,
    long CapFirst,
    long EightHoursLast,
    long EightHoursFirst,
    long DailyLast,
    long DailyFirst,
    long WeeklyLast,
    long WeeklyFirst,
    long MonthlyLast,
    long MonthlyFirst
);

internal readonly record struct TopUpRecord(long Nanos, long At);

/// <summary>An absent limit, expiry or period is <see cref="Packer.None"/>.</summary>
[FollowedBy("secret_hash", "models")]
internal readonly record struct KeyRecord(
    long Version,
    long FollowsBudget,
    long LimitNanos,
    long IsRevoked,
    long IsDisabled,
    long ExpiresAt,
    long Reset,
    long WindowFloor,
    RateLimitRecord RateLimit
);

internal readonly record struct PauseRecord(long Version, long IsPaused);

/// <summary>What is absent is <see cref="Packer.None"/>. One more byte follows for <see cref="Adjusted.IsOverImplied"/>.</summary>
internal readonly record struct AdjustmentsRecord(
    long Version,
    long CapFrom,
    long CapTo,
    long BudgetFrom,
    long BudgetTo,
    long ExpiryFrom,
    long ExpiryTo
);

internal readonly record struct BalanceRecord(long Window, long SpentNanos, long HeldNanos, long LastHeldAt);

internal readonly record struct KeyBalanceRecord(
    BalanceRecord Balance,
    long Minute,
    long RequestsThisMinute,
    long TokensThisMinute,
    long Day,
    long RequestsToday,
    long Running
);

/// <param name="LeaseEnd">Below zero for a hold that was charged as an estimate: until when a late settlement can still correct it.</param>
[FollowedBy("key_id", "model", "endpoint")]
internal readonly record struct LeasedHoldRecord(long LeaseEnd, HoldRecord Hold);

/// <summary>A charge, and the generation that it was held in; or 0 to give back a hold that was never used.</summary>
internal readonly record struct SettlementRecord(ChargeRecord Charge, long Generation);

internal readonly record struct RenewalRecord(long Now, long LeaseEnd);

internal readonly record struct InspectionRecord(
    long Generation,
    long IsOpen,
    long Backlog,
    long BacklogAgeMs,
    long TermsVersion,
    long IsDisowned
);

/// <summary>0 is no limit.</summary>
[FollowedBy("hold_id", "node")]
internal readonly record struct ProviderCallRecord(
    long Now,
    long Tokens,
    long Rpm,
    long Tpm,
    long Concurrent,
    long PollMs,
    long InputTokens,
    long SparePlaces
);

/// <summary>For each key with waiting calls there follow their number, their reason and the key's id.</summary>
internal readonly record struct QueueRecord(long At, long Waiting, long LongestWaitMs);

/// <summary>The fields that count what went to the provider. Each is followed by a second since 1970.</summary>
internal static class SentField
{
    public const string Requests = "r:";
    public const string Tokens = "t:";
}

/// <summary>What <c>hold.lua</c> gives in place of a verdict.</summary>
internal enum Undecided
{
    /// <summary>The request must be sent again for the zone whose name follows.</summary>
    OtherZone = -4,
}

/// <summary>What <c>settle.lua</c> gives in place of what the key has left.</summary>
internal enum Unsettled
{
    /// <summary>The hold was settled already, or the key or the terms are not in Redis.</summary>
    RemainderUnknown = -1,

    /// <summary>The balances were lost or rebuilt since the hold.</summary>
    OtherGeneration = -2,
}

/// <summary>The fields of a workshop's state hash. One that ends in a colon is followed by an id.</summary>
internal static class StateField
{
    /// <summary>Changes with every rebuild, and is absent until the balances are there.</summary>
    public const string Generation = "generation";

    /// <summary>The generation that a rebuild is making.</summary>
    public const string Building = "building";

    /// <summary>Present once new holds may be granted.</summary>
    public const string Open = "open";

    /// <summary>The Redis process that the balances were built in.</summary>
    public const string Server = "server";

    /// <summary>Present from when the record names another server's generation until a rebuild begins here.</summary>
    public const string Disowned = "disowned";

    public const string Terms = "terms";
    public const string TermsJson = "terms-json";
    public const string Pause = "pause";
    public const string Adjustments = "adjustments";
    public const string AdjustmentsJson = "adjustments-json";
    public const string Pool = "pool";
    public const string Key = "k:";
    public const string KeyJson = "j:";
    public const string KeyBalance = "b:";
    public const string GroupBalance = KeyBalance + GroupRow.AccountPrefix;
    public const string KeyOfSecret = "s:";

    /// <summary>
    /// Present while a key holds an estimate: how much less than the workshop it holds, and the hold's id. Where Redis has lost this,
    /// the key holds the whole.
    /// </summary>
    public const string KeyEstimate = "e:";
    public const string GroupEstimate = KeyEstimate + GroupRow.AccountPrefix;
}

/// <summary>Names the texts that are packed after a record's numbers.</summary>
[AttributeUsage(AttributeTargets.Struct)]
internal sealed class FollowedByAttribute(params string[] texts) : Attribute
{
    public IReadOnlyList<string> Texts => texts;
}
