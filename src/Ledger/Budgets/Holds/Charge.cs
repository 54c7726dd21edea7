using Minter.Ledger.Usage;

namespace Minter.Ledger.Holds;

/// <summary>How a request ended. The status is the provider's, or 0 where none came.</summary>
public readonly record struct Charge
{
    /// <summary>Stands for the provider's status in <see cref="GivenBack"/>.</summary>
    public const int NeverServed = -1;

    /// <summary>Keeps sums of counts far from overflow, whatever a provider reports.</summary>
    private const long MaxTokens = 10_000_000_000;

    public Outcome Outcome { get; internal init; }

    public long CostNanos { get; internal init; }

    public TokenCounts Tokens { get; internal init; }

    public long? ProviderCostNanos { get; internal init; }

    public int UpstreamStatus { get; internal init; }

    /// <summary>
    /// The provider turned the request away, and it will be held again. So this hold leaves no usage row, and does not count
    /// against the key's rates.
    /// </summary>
    public static Charge GivenBack { get; } = Nothing(NeverServed);

    internal bool IsGivenBack => UpstreamStatus == NeverServed;

    /// <summary>Usage was reported.</summary>
    public static Charge Exact(
        long costNanos,
        TokenCounts tokens,
        long? providerCostNanos = null,
        int upstreamStatus = 200
    ) =>
        new()
        {
            Outcome = Outcome.Exact,
            CostNanos = Math.Clamp(costNanos, 0, Nanos.Max),
            Tokens = new(
                Bound(tokens.Input),
                Bound(tokens.Output),
                Bound(tokens.CacheRead),
                Bound(tokens.CacheWrite),
                Bound(tokens.CacheWrite1h)
            ),
            ProviderCostNanos = providerCostNanos is { } reported ? Math.Clamp(reported, 0, Nanos.Max) : null,
            UpstreamStatus = upstreamStatus,
        };

    /// <summary>
    /// As <see cref="Exact"/>, except that a reported cost above the file's is charged instead. A lower one changes
    /// nothing.
    /// </summary>
    public static Charge AtLeast(long costNanos, TokenCounts tokens, long? providerCostNanos, int upstreamStatus) =>
        providerCostNanos > costNanos
            ? Exact(providerCostNanos.Value, tokens, providerCostNanos, upstreamStatus) with
            {
                Outcome = Outcome.Repriced,
            }
            : Exact(costNanos, tokens, providerCostNanos, upstreamStatus);

    /// <inheritdoc cref="Outcome.Unanswered"/>
    public static Charge Unanswered(long inputNanos, int upstreamStatus) =>
        Exact(inputNanos, default, null, upstreamStatus) with
        {
            Outcome = Outcome.Unanswered,
        };

    /// <summary>The provider cannot have billed.</summary>
    public static Charge Nothing(int upstreamStatus = 0) =>
        new() { Outcome = Outcome.Failed, UpstreamStatus = upstreamStatus };

    /// <summary>The provider may have billed and reported no usage that can be true, so the whole hold is charged.</summary>
    public static Charge Estimated(int upstreamStatus = 0) =>
        new() { Outcome = Outcome.Estimated, UpstreamStatus = upstreamStatus };

    private static long Bound(long tokens) => Math.Clamp(tokens, 0, MaxTokens);
}
