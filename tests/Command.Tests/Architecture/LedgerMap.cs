using System.Text.RegularExpressions;

namespace Minter.Tests.Command.Architecture;

/// <summary>A type of the Ledger, and where its source file lies.</summary>
/// <param name="Folder">A floor, or a folder on one. Deeper folders, and the providers' Profiles, count as parts of it.</param>
internal sealed record PlacedType(string Folder, string Name)
{
    public string Floor => Folder.Split('/')[0];

    public override string ToString() => $"{Folder}/{Name}";
}

/// <summary>What uses what within the Ledger. Floors are not in its namespaces, so types are placed by their source files.</summary>
internal static partial class LedgerMap
{
    private const string Namespace = "Minter.Ledger";

    private static readonly string Root = Path.Combine(TestEnvironment.RepositoryRoot, "src", "Ledger");

    public static IReadOnlyList<string> Files { get; } =
    [
        .. Directory
            .EnumerateFiles(Root, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
            .Where(path => path.Split('/')[0] is not ("bin" or "obj")),
    ];

    private static readonly List<(string Namespace, PlacedType Type, string Code)> Declarations =
    [
        .. Files.SelectMany(DeclarationsIn),
    ];

    private static readonly ILookup<(string, string), PlacedType> Places = Declarations.ToLookup(
        found => (found.Namespace, found.Type.Name),
        found => found.Type
    );

    public static IReadOnlyList<(PlacedType User, PlacedType Used)> Uses { get; } =
    [.. CompiledUses().Union(UsesOfConstants())];

    private static IEnumerable<(PlacedType, PlacedType)> CompiledUses() =>
        from use in CodeMap.Uses
        where IsWritten(use.FromNamespace) && IsWritten(use.Namespace)
        select (PlaceOf(use.FromNamespace, use.FromType), PlaceOf(use.Namespace, use.Type));

    /// <summary>The compiler puts a constant's value in its place, so only the source shows these.</summary>
    private static IEnumerable<(PlacedType, PlacedType)> UsesOfConstants() =>
        from user in Declarations
        from name in MemberName().Matches(user.Code)
        from owner in CodeMap.OwnersOfConstants[name.Groups[1].Value]
        where IsWritten(owner.Namespace)
        select (user.Type, PlaceOf(owner.Namespace, owner.Type));

    private static bool IsWritten(string name) =>
        name.StartsWith(Namespace, StringComparison.Ordinal)
        && !name.Contains(".Migrations.", StringComparison.Ordinal);

    private static PlacedType PlaceOf(string name, string type) =>
        Places[(name, type.Split('`')[0])].Distinct().ToList() is [var place]
            ? place
            : throw new InvalidOperationException(
                $"{name}.{type} is not declared in exactly one folder of the Ledger."
            );

    private static IEnumerable<(string, PlacedType, string)> DeclarationsIn(string file)
    {
        var code = Comment().Replace(File.ReadAllText(Path.Combine(Root, file)), "");
        var folder = string.Join('/', file.Split('/')[..^1].Take(2).Where(part => part != "Profiles"));
        var name = NamespaceLine().Match(code).Groups[1].Value;
        return TopLevelType()
            .Matches(code)
            .Select(type => (name, new PlacedType(folder, type.Groups[1].Value), type.Value));
    }

    [GeneratedRegex(@"^\s*//.*", RegexOptions.Multiline)]
    private static partial Regex Comment();

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    /// <summary>From its first line to that of the next. Only a top-level declaration is not indented.</summary>
    [GeneratedRegex(
        @"^(?:public|internal) (?:[a-z]+ )+([A-Z]\w*).*(?:\n(?!public |internal ).*)*",
        RegexOptions.Multiline
    )]
    private static partial Regex TopLevelType();

    [GeneratedRegex(@"\b(?=([A-Z]\w*\.[A-Z]\w*))")]
    private static partial Regex MemberName();
}
