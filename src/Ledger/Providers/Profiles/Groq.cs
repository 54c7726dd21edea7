using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Groq's page on rate limits, and recorded exchanges.</summary>
    public static ProviderProfile Groq { get; } =
        new("Groq")
        {
            Hosts = ["groq.com"],
            UsagePaths = ["x_groq.usage"],
            LimitsRequestsByDay = true,
            Caution =
                "Groq can write an answer and then report an error without usage. "
                + "Minter charges nothing for errors, so leave some room under the cap.",
            TraitsAnywhere = id => GroqSearch().IsMatch(id) ? ModelTraits.Searches : 0,
        };

    [GeneratedRegex("(^|/)compound($|[-:])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex GroqSearch();
}
