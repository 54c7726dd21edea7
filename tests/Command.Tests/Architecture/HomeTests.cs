using System.Text.RegularExpressions;
using Minter.Ledger.Providers;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.Architecture;

/// <summary>A provider is one file, and a format one folder.</summary>
public sealed partial class HomeTests
{
    private const string Formats = "Minter.Gateway.Formats";

    private static readonly string Source = Path.Combine(TestEnvironment.RepositoryRoot, "src");

    private static readonly string[] MayNameProviders =
    [
        "Ledger/Providers/Profiles/",
        "ClaimPortal/Minting/",
        // These have released members that are named after providers.
        "Ledger/Providers/ProviderPreset.cs",
        "Ledger/Workshops/Upstream.cs",
    ];

    /// <summary>Here OpenAI and Anthropic name an SDK or an API, or are part of a header, an address or an example.</summary>
    private static readonly string[] MayNameSdks =
    [
        "ClaimPortal/Attendees/Snippets/",
        "Gateway/Formats/Messages/MessagesDialect.cs",
        "Gateway/Routes/LenientAddresses.cs",
        "Ledger/Workshops/WorkshopFiles/FileFields.cs",
        "Minter/Checking/Outside/SdkCall.cs",
    ];

    [Fact]
    public void Outside_the_profiles_and_minting_no_code_names_a_provider()
    {
        var names = KnownProviders
            .All.Select(profile => profile.Title)
            .Concat(ProviderPreset.All.Select(preset => preset.Name))
            .Except(["upstream", "the provider"])
            .Select(Regex.Escape)
            // That one is also a plain word, so it counts only where it is written as a name.
            .Select(name =>
                name.Equals("together", StringComparison.OrdinalIgnoreCase) ? @"(?-i:\bTogether\b|""together"")" : name
            );
        var anyName = new Regex(string.Join('|', names), RegexOptions.IgnoreCase);
        var mentions = (
            from path in Directory.EnumerateFiles(Source, "*", SearchOption.AllDirectories)
            let file = Path.GetRelativePath(Source, path).Replace('\\', '/')
            where Path.GetExtension(file) is ".cs" or ".razor" && file.Split('/')[1] is not ("bin" or "obj")
            from name in anyName.Matches(Comment().Replace(File.ReadAllText(path), ""))
            select (File: file, Name: name.Value.ToLowerInvariant())
        ).ToList();

        Assert.Contains(("Ledger/Providers/Profiles/Groq.cs", "groq"), mentions);
        Assert.Empty(
            mentions
                .Where(mention => !MayNameProviders.Any(mention.File.StartsWith))
                .Where(mention =>
                    !(mention.Name is "openai" or "anthropic" && MayNameSdks.Any(mention.File.StartsWith))
                )
                .Distinct()
                .ToList()
        );
    }

    [Fact]
    public void Nothing_asks_where_a_provider_is()
    {
        var uses = CodeMap.Uses.Where(use => use.Type == "Upstream" && use.FromType != "Upstream").ToList();

        Assert.Contains(uses, use => use.Member == "get_Profile");
        Assert.DoesNotContain(uses, use => use.Member is "Is" or "IsAt" or "get_IsAzure");
    }

    [Fact]
    public void Only_a_format_knows_what_is_in_its_folder()
    {
        var uses = CodeMap
            .Uses.Where(use => use.Namespace.StartsWith($"{Formats}.", StringComparison.Ordinal))
            .Where(use => use.FromNamespace != use.Namespace)
            .ToList();

        Assert.Contains(uses, use => use is { FromType: "ChatFormat", Type: "TextFormat" });
        Assert.DoesNotContain(uses, use =>
            use.Namespace != $"{Formats}.Common"
            || !use.FromNamespace.StartsWith($"{Formats}.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Only_formats_know_that_a_body_is_json()
    {
        var users = CodeMap
            .Uses.Where(use => use.Type is "RequestScan" or "JsonReply" or "JsonMeter")
            .Select(use => use.FromNamespace)
            .Distinct()
            .Where(user => !user.StartsWith($"{Formats}.", StringComparison.Ordinal));

        Assert.Equal(["Minter.Gateway.Metering", "Minter.Gateway.Reading"], users.Order());
    }

    [GeneratedRegex(@"^\s*//.*", RegexOptions.Multiline)]
    private static partial Regex Comment();
}
