namespace Minter.Providers;

/// <summary>What the catalog has for a model. Its texts are fit to show.</summary>
/// <param name="Name">Its id there, and whose model it is, as in "gpt-5-mini at openai".</param>
/// <param name="IsExact">False where only a part of the id was matched, so that it may be another model.</param>
/// <param name="IsBorrowed">Whether it is another provider's entry, which the catalog falls back on.</param>
/// <param name="Prices">Null where the catalog has none by the token.</param>
/// <param name="PricePage">The provider's own.</param>
internal sealed record CatalogEntry(
    string Name,
    bool IsExact,
    bool IsBorrowed,
    CatalogPrices? Prices,
    string? PricePage
)
{
    /// <summary>Set where the catalog prices the model by the length of its audio or its text alone.</summary>
    public ModelOffer? Audio { get; init; }

    /// <summary>The model at its prices of either kind.</summary>
    public ModelOffer? Offer => Prices?.Offer ?? Audio;
}
