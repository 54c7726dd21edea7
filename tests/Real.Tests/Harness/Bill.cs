namespace Minter.Tests.Real.Harness;

/// <param name="Input">Uncached.</param>
internal sealed record Bill(long Input, long Cached, long Output, decimal Usd)
{
    /// <summary>Priced here, and not by Minter's code.</summary>
    public static Bill For(long input, long cached, long output) =>
        new(
            input,
            cached,
            output,
            ((input * Lab.InputPrice) + (cached * Lab.CacheReadPrice) + (output * Lab.OutputPrice)) / 1_000_000
        );
}
