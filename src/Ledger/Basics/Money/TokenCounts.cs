namespace Minter.Ledger.Money;

/// <summary>Tokens by the rate they are billed at. <paramref name="Input"/> is the uncached part alone.</summary>
public readonly record struct TokenCounts(
    long Input,
    long Output,
    long CacheRead = 0,
    long CacheWrite = 0,
    long CacheWrite1h = 0
)
{
    public long Prompt => Input + CacheRead + CacheWrite + CacheWrite1h;

    public long Total => Prompt + Output;
}
