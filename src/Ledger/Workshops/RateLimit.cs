namespace Minter.Ledger.Keys;

/// <summary>
/// Requests a minute, tokens a minute, requests a day and requests at once. Each is from 1 to <see cref="Max"/>, or
/// absent.
/// </summary>
public sealed record RateLimit(long? Rpm = null, long? Tpm = null, long? Rpd = null, long? Concurrent = null)
{
    public const long Max = 1_000_000_000_000;

    public static RateLimit Default { get; } = new(Rpm: 600, Concurrent: 64);

    /// <summary>These limits, with the absent ones taken from <paramref name="fallback"/>.</summary>
    public RateLimit Or(RateLimit fallback) =>
        new(Rpm ?? fallback.Rpm, Tpm ?? fallback.Tpm, Rpd ?? fallback.Rpd, Concurrent ?? fallback.Concurrent);
}
