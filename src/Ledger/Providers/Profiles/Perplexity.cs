using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From recorded exchanges.</summary>
    public static ProviderProfile Perplexity { get; } =
        new("Perplexity")
        {
            Hosts = ["perplexity.ai"],
            CatalogId = "perplexity",
            TraitsHere = _ => ModelTraits.Searches,
            TraitsAnywhere = id => PerplexitySearch().IsMatch(id) ? ModelTraits.Searches : 0,
        };

    [GeneratedRegex("(^|/)sonar($|[-:])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PerplexitySearch();
}
