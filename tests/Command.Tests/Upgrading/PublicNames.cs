using Mono.Cecil;

namespace Minter.Tests.Command.Upgrading;

/// <summary>The public types and members of a build, a line each.</summary>
internal static class PublicNames
{
    public static readonly string[] Assemblies =
    [
        "minter.dll",
        "Minter.Gateway.dll",
        "Minter.ClaimPortal.dll",
        "Minter.Ledger.dll",
    ];

    /// <summary>The portal's other types are public only because Razor needs that of components and their models.</summary>
    public static readonly string[] OfferedByPortal =
    [
        "PortalOptions",
        "PortalSetup",
        "ApiSetup",
        "AdminAccess",
        "RoomCodeBook",
        "OrganizerLink",
        "MintTrial",
        "MailCapacity",
    ];

    /// <summary>Prints those of the build in a folder, for <c>scripts/make-upgrade-fixtures</c>.</summary>
    public static void Main(string[] args) => Console.WriteLine(string.Join('\n', In(args[0])));

    public static List<string> In(string folder) =>
        [.. Assemblies.SelectMany(name => OfAssembly(Path.Combine(folder, name))).Order(StringComparer.Ordinal)];

    private static List<string> OfAssembly(string path)
    {
        using var module = ModuleDefinition.ReadModule(path);
        return
        [
            .. module
                .GetTypes()
                .Where(IsOffered)
                .SelectMany(type => Members(type).Select(member => $"{type.FullName} {member}".TrimEnd())),
        ];
    }

    private static bool IsOffered(TypeDefinition type) =>
        type.IsNested
            ? type.IsNestedPublic && IsOffered(type.DeclaringType)
            : type.IsPublic
                && !type.Namespace.Contains(".Migrations", StringComparison.Ordinal)
                && (
                    !type.Namespace.StartsWith("Minter.ClaimPortal", StringComparison.Ordinal)
                    || OfferedByPortal.Contains(type.Name)
                );

    private static IEnumerable<string> Members(TypeDefinition type) =>
        [
            "",
            .. type
                .Fields.Where(field => field.IsPublic && !field.IsSpecialName)
                .Select(field => type.IsEnum ? $"{field.Name} = {field.Constant}" : field.Name),
            .. type
                .Methods.Where(method => method.IsPublic && !IsOfEveryRecord(method))
                .Select(method =>
                    $"{method.Name}({string.Join(", ", method.Parameters.Select(parameter => parameter.ParameterType.Name))}) "
                    + $"{method.ReturnType.Name}"
                ),
        ];

    private static bool IsOfEveryRecord(MethodDefinition method) =>
        method.Name is "Equals" or "GetHashCode" or "ToString" or "<Clone>$" or "op_Equality" or "op_Inequality";
}
