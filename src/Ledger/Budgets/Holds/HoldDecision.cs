namespace Minter.Ledger.Holds;

/// <summary>In the order of checking.</summary>
public enum Verdict
{
    Granted = 0,
    KeyUnknown = 1,
    KeyRevoked = 2,
    KeyReplaced = 3,
    KeyExpired = 4,
    KeyDisabled = 5,
    WorkshopPaused = 6,
    ModelNotAllowed = 7,
    KeyExhausted = 8,
    WorkshopExhausted = 9,
    RequestsPerDay = 10,
    RequestsPerMinute = 11,
    TokensPerMinute = 12,
    TooManyAtOnce = 13,

    /// <summary>Only the holds of the key's other requests are in the way.</summary>
    KeyBusy = 14,

    /// <summary>Only the holds of the workshop's other requests are in the way.</summary>
    WorkshopBusy = 15,

    /// <summary>The workshop's state is newer than <see cref="HoldRequest.KnownVersion"/>. It is checked before the budgets.</summary>
    Outdated = 16,

    /// <summary>A group is checked between the key and the workshop.</summary>
    GroupExhausted = 17,

    /// <summary>Only the holds of the group's other requests are in the way.</summary>
    GroupBusy = 18,
}

/// <param name="Hold">Present when granted, unless the request only asks.</param>
/// <param name="RemainingNanos">
/// What the key has left (the workshop, for a key without a limit), less all holds, or its group if that is less.
/// For an exhausted budget, what that budget has unspent.
/// </param>
/// <param name="Rates">Known from <see cref="Verdict.KeyExhausted"/> on, and when granted.</param>
public readonly record struct HoldDecision(
    Verdict Verdict,
    Hold? Hold = null,
    long RemainingNanos = 0,
    RateStanding Rates = default
)
{
    /// <summary>Whether only the holds of other requests are in the way.</summary>
    public bool IsBusy => Verdict is Verdict.KeyBusy or Verdict.GroupBusy or Verdict.WorkshopBusy;

    /// <summary>With a busy verdict, the largest hold that would have been granted.</summary>
    public long FreeNanos { get; init; }

    /// <summary>The account of the key's group, known together with <see cref="Rates"/>.</summary>
    public string? GroupName { get; init; }
}

/// <summary>A key's limits, 0 where it has none, and what is used of them. Counts restart on the minute, and with the day.</summary>
public readonly record struct RateStanding(
    long Rpm,
    long RequestsThisMinute,
    long Tpm,
    long TokensThisMinute,
    long Rpd,
    long RequestsToday,
    long Concurrent
);
