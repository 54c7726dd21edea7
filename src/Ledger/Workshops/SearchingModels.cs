using Minter.Ledger.Providers;

namespace Minter.Ledger.Workshops;

/// <summary>Models that search the web unasked, and bill for what they read or for each search.</summary>
public static class SearchingModels
{
    public static bool Includes(string modelId) => KnownProviders.TraitsOf(modelId).HasFlag(ModelTraits.Searches);

    /// <summary>Whether the file allows for the searches, by bounding the prompt or by naming their fee.</summary>
    public static bool IsBounded(ModelOffer model) =>
        model.ContextTokens is not null
        || model.PerRequestNanos > 0
        || model.InputOverheadTokens > ModelOffer.DefaultInputOverheadTokens;
}
