using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From xAI's API reference, as others quote it.</summary>
    public static ProviderProfile XAI { get; } =
        new("xAI")
        {
            Hosts = ["x.ai"],
            HasOwnTemplateFor = _ => true,
            CatalogId = "x-ai",
            CountsOutputLimit = false,
            Errors = new() { Kind = error => error.Says(XAIEmptyAccount()) ? ErrorKind.EmptyAccount : null },
            TraitsHere = _ => ModelTraits.PassesOutputLimit,
            TraitsAnywhere = id => Grok().IsMatch(id) ? ModelTraits.PassesOutputLimit : 0,
        };

    [GeneratedRegex("(^|/)grok", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Grok();

    [GeneratedRegex(
        @"your team \S+ has either used all available credits|your newly created teams? doesn't have any credits",
        Words
    )]
    private static partial Regex XAIEmptyAccount();
}
