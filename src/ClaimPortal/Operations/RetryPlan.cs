namespace Minter.ClaimPortal.Operations;

/// <summary>Why a mail or an alert did not arrive.</summary>
/// <param name="IsFinal">Whether the same message would be refused again.</param>
/// <param name="RetryAfter">How long the other side asked Minter to wait.</param>
internal sealed record DeliveryFailure(string Cause, bool IsFinal = false, TimeSpan? RetryAfter = null);

/// <summary>When a stored mail or alert is tried again. The waits double from two seconds.</summary>
internal sealed record RetryPlan(TimeSpan LongestWait, TimeSpan GivenUpAfter)
{
    /// <summary>A node takes a message for this long, which no try outlasts. If the node dies, another tries after it.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(30);

    /// <summary>Null where the message is given up.</summary>
    /// <param name="tries">Counts the one that has just failed.</param>
    public DateTimeOffset? NextTry(DeliveryFailure failure, int tries, DateTimeOffset madeAt, DateTimeOffset now)
    {
        var seconds = Math.Max(Math.Pow(2, tries), failure.RetryAfter?.TotalSeconds ?? 0);
        return failure.IsFinal || now > madeAt + GivenUpAfter
            ? null
            : now + TimeSpan.FromSeconds(Math.Min(seconds, LongestWait.TotalSeconds));
    }

    /// <summary>A try that is set for later than this was set by a clock that ran ahead, and is due now.</summary>
    public DateTimeOffset Horizon(DateTimeOffset now) => now + LongestWait + Lease;
}
