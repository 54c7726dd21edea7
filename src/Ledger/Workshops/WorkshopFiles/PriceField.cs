using Minter.Ledger.Money;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>One of the prices by the token, under its name in the file.</summary>
public sealed record PriceField(string Name, Func<TokenPrices, long> Of)
{
    public static IReadOnlyList<PriceField> All { get; } =
    [
        new("price_in_per_mtok", prices => prices.Input),
        new("price_out_per_mtok", prices => prices.Output),
        new("price_cache_read_per_mtok", prices => prices.CacheRead),
        new("price_cache_write_per_mtok", prices => prices.CacheWrite),
        new("price_cache_write_1h_per_mtok", prices => prices.CacheWrite1h),
    ];

    /// <summary>False for a cache price that is what the file would give if it were left out.</summary>
    public bool NeedsStating(TokenPrices prices) =>
        All.Take(2).Contains(this) || Of(prices) != Of(TokenPrices.WithDefaults(prices.Input, prices.Output));
}
