namespace Minter.Ledger.Holds;

/// <summary>
/// The most that a request can cost: <see cref="FixedNanos"/> plus <see cref="NanosPerOutputToken"/> for each token of
/// its output limit.
/// </summary>
public sealed record HoldRequest
{
    public const int ShortestAnswerTokens = ModelOffer.ShortestAnswerTokens;

    /// <summary>From <see cref="SortableId"/>, made before the hold so that a retry is harmless.</summary>
    public required string Id { get; init; }

    public required Workshop Workshop { get; init; }

    public required KeyIdentity Key { get; init; }

    public required string Model { get; init; }

    /// <summary>A short name for the usage row, such as <c>chat</c>.</summary>
    public required string Endpoint { get; init; }

    /// <summary>The input at its dearest, and fees.</summary>
    public required long FixedNanos { get; init; }

    /// <summary>A careful estimate of <see cref="FixedNanos"/>, where that is far above the likely cost.</summary>
    public long? LikelyNanos { get; init; }

    /// <summary>
    /// Whether a key or a group that cannot hold the whole cost may hold <see cref="LikelyNanos"/> instead, for one request at a time.
    /// The workshop always holds the whole.
    /// </summary>
    public bool MayHoldEstimate { get; init; }

    /// <summary>Rounded up, and multiplied by the number of choices.</summary>
    public long NanosPerOutputToken { get; init; }

    /// <summary>The output limit to grant, where it can be afforded.</summary>
    public long WantedOutputTokens { get; init; }

    /// <summary>The limit is never lowered below this; the request is refused instead.</summary>
    public long MinOutputTokens { get; init; } = ShortestAnswerTokens;

    /// <summary>What the limit may be lowered to, so that the request need not wait for others to end. Null lets it wait.</summary>
    public long? SharedOutputTokens { get; init; }

    /// <summary>The version of the workshop's state that the costs were worked out under. Null accepts any version.</summary>
    public long? KnownVersion { get; init; }

    /// <summary>What counts against tokens a minute until the true count is known.</summary>
    public long EstimatedTokens { get; init; }

    /// <summary>Whether to give the verdict and hold nothing.</summary>
    public bool OnlyAsks { get; init; }

    /// <summary>
    /// Whether a key that already holds money must leave some of the group's and the workshop's free for other keys: as much as this
    /// hold takes, and a quarter of what the key holds.
    /// </summary>
    public bool LeavesRoom { get; init; }

    /// <summary>How much less than the workshop a key or a group may hold. No estimate is 0, so a spent key stays spent.</summary>
    public long ReliefNanos =>
        MayHoldEstimate && LikelyNanos is { } likely ? Math.Max(0, FixedNanos - Math.Max(1, likely)) : 0;

    /// <summary>The cost at the lowest limit: what the workshop needs for this request to run at all.</summary>
    public long LeastNanos =>
        (long)
            Int128.Min(
                long.MaxValue,
                FixedNanos + ((Int128)NanosPerOutputToken * Math.Min(MinOutputTokens, WantedOutputTokens))
            );
}
