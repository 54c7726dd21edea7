namespace Minter.Ledger.WorkshopFiles;

/// <summary>One of the prices by the token, under its name in the file.</summary>
public sealed record PriceField(string Name, Func<TokenPrices, long> Of)
{
    public static IReadOnlyList<PriceField> All { get; } =
    [
        .. FileFields.Prices.Select(price => new PriceField(price.Name, prices =>
            (long)((decimal)price.Show!(prices)! * Nanos.PerDollar)
        )),
    ];

    /// <summary>False for a cache price that is what the file would give if it were left out.</summary>
    public bool NeedsStating(TokenPrices prices) =>
        All.Take(2).Contains(this) || Of(prices) != Of(TokenPrices.WithDefaults(prices.Input, prices.Output));
}
