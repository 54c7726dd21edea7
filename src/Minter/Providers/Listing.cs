namespace Minter.Providers;

/// <summary>A model as its provider lists it: an offer for each endpoint that may serve it.</summary>
internal sealed record Listing(IReadOnlyList<ModelOffer> Endpoints)
{
    /// <summary>The prices that cover every endpoint, and the largest limits.</summary>
    public ModelOffer Dearest =>
        Endpoints.Aggregate(
            (one, other) =>
                one with
                {
                    Prices = Dearer(one.Prices!, other.Prices!),
                    LongContext = Least(one.LongContext?.AboveTokens, other.LongContext?.AboveTokens) is { } above
                        ? new(above, Dearer(one.PricesFor(long.MaxValue)!, other.PricesFor(long.MaxValue)!))
                        : null,
                    ImageOutputPrice = Most(one.ImageOutputPrice, other.ImageOutputPrice),
                    PerRequestNanos = Math.Max(one.PerRequestNanos, other.PerRequestNanos),
                    ContextTokens = Most(one.ContextTokens, other.ContextTokens),
                    MaxOutputTokens = Most(one.MaxOutputTokens, other.MaxOutputTokens),
                }
        );

    /// <summary>The endpoints that a ceiling at the model's prices leaves.</summary>
    public Listing Within(ModelOffer model) =>
        new([
            .. Endpoints.Where(endpoint =>
                endpoint.Prices!.Input <= model.Prices?.Input
                && endpoint.Prices.Output <= model.Prices.Output
                && endpoint.PerRequestNanos <= model.PerRequestNanos
            ),
        ]);

    private static long? Most(params long?[] values) => values.Max();

    private static long? Least(params long?[] values) => values.Min();

    private static TokenPrices Dearer(TokenPrices one, TokenPrices other) =>
        new(
            Math.Max(one.Input, other.Input),
            Math.Max(one.Output, other.Output),
            Math.Max(one.CacheRead, other.CacheRead),
            Math.Max(one.CacheWrite, other.CacheWrite),
            Math.Max(one.CacheWrite1h, other.CacheWrite1h)
        );
}
