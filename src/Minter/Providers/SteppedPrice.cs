namespace Minter.Providers;

/// <summary>A price per million tokens that changes with the length of the prompt.</summary>
internal sealed record SteppedPrice(long Base, IReadOnlyList<(long AboveTokens, long Price)> Steps)
{
    /// <summary>A file has one long tier, so that starts at the first rise of any price, and has the dearest of each.</summary>
    public static ModelOffer Offer(
        string id,
        SteppedPrice input,
        SteppedPrice output,
        SteppedPrice? cacheRead,
        SteppedPrice? cacheWrite,
        SteppedPrice? cacheWrite1h = null
    )
    {
        var firstRise = new[] { input, output, cacheRead, cacheWrite, cacheWrite1h }
            .OfType<SteppedPrice>()
            .SelectMany(price => price.Rises())
            .Min(step => (long?)step.AboveTokens);
        return new()
        {
            Id = id,
            Prices = DearestUpTo(1),
            LongContext = firstRise is { } above ? new(above, DearestUpTo(long.MaxValue)) : null,
        };

        TokenPrices DearestUpTo(long tokens) =>
            TokenPrices.WithDefaults(
                input.UpTo(tokens),
                output.UpTo(tokens),
                cacheRead?.UpTo(tokens),
                cacheWrite?.UpTo(tokens),
                cacheWrite1h?.UpTo(tokens)
            );
    }

    /// <summary>Covers both prices at every length.</summary>
    public SteppedPrice AtLeast(SteppedPrice? other) =>
        other is null ? this : new(Math.Max(Base, other.Base), [.. Steps, .. other.Steps]);

    public long UpTo(long promptTokens) =>
        Steps.Where(step => step.AboveTokens < promptTokens).Select(step => step.Price).Append(Base).Max();

    private IEnumerable<(long AboveTokens, long Price)> Rises()
    {
        var usual = UpTo(1);
        return Steps.Where(step => step.Price > usual);
    }
}
