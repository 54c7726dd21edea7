namespace Minter.Ledger.Money;

/// <summary>Nano-dollars per million tokens.</summary>
public sealed record TokenPrices(long Input, long Output, long CacheRead, long CacheWrite, long CacheWrite1h)
{
    public const long TokensPerPrice = 1_000_000;

    /// <summary>Cache prices that are not given are the input price, 1.25 times it and twice it.</summary>
    public static TokenPrices WithDefaults(
        long input,
        long output,
        long? cacheRead = null,
        long? cacheWrite = null,
        long? cacheWrite1h = null
    ) => new(input, output, cacheRead ?? input, cacheWrite ?? (((input * 5) + 3) / 4), cacheWrite1h ?? (input * 2));

    /// <summary>Rounded up once, and at most <see cref="Nanos.Max"/>.</summary>
    public long CostNanos(TokenCounts tokens) =>
        RoundUp(
            ((Int128)tokens.Input * Input)
                + ((Int128)tokens.Output * Output)
                + ((Int128)tokens.CacheRead * CacheRead)
                + ((Int128)tokens.CacheWrite * CacheWrite)
                + ((Int128)tokens.CacheWrite1h * CacheWrite1h)
        );

    /// <summary>The cost of tokens at one price per million, rounded up, and at most <see cref="Nanos.Max"/>.</summary>
    public static long CostNanos(long tokens, long pricePerMillion) => RoundUp((Int128)tokens * pricePerMillion);

    private static long RoundUp(Int128 millionthsOfNanos) =>
        (long)Int128.Clamp((millionthsOfNanos + TokensPerPrice - 1) / TokensPerPrice, 0, Nanos.Max);
}
