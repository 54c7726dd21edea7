namespace Minter.Ledger.Minting;

/// <summary>What a provider says that a key has spent.</summary>
/// <param name="PeriodNanos">Since its limit last refilled.</param>
/// <param name="TotalNanos">Null where the provider does not say.</param>
public sealed record ProviderUsage(long PeriodNanos, long? TotalNanos = null)
{
    /// <summary>For a key that works no more, of which only the total is told.</summary>
    public bool HasEnded { get; private init; }

    public static ProviderUsage OfEndedKey(long totalNanos) => new(0, totalNanos) { HasEnded = true };

    internal void CopyTo(MintedKey minted, ResetPeriod reset, ResetPeriod capReset, DateTimeOffset now)
    {
        var inEarlierPeriods = minted.TotalNanos - (minted.SyncedAt < reset.Start(now) ? 0 : minted.SpentNanos);
        minted.EarlierNanos = minted.SyncedAt < capReset.Start(now) ? minted.TotalNanos : minted.EarlierNanos;
        minted.SpentNanos = HasEnded ? Math.Max(0, TotalNanos!.Value - inEarlierPeriods) : PeriodNanos;
        minted.TotalNanos = TotalNanos ?? inEarlierPeriods + PeriodNanos;
        minted.SyncedAt = now;
    }
}
