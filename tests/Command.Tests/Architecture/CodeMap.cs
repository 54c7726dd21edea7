using Minter.Tests.Command.Upgrading;
using Mono.Cecil;

namespace Minter.Tests.Command.Architecture;

/// <summary>One compiled type, with its nested types and lambdas, uses a type or one of its members.</summary>
internal sealed record Use(string FromNamespace, string FromType, string Namespace, string Type, string? Member);

/// <summary>What uses what, read from the compiled code, so that <c>var</c> and Razor hide nothing.</summary>
internal static class CodeMap
{
    private static readonly ModuleDefinition[] Modules = Array.ConvertAll(PublicNames.Assemblies, name =>
        ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, name), new() { InMemory = true })
    );

    public static IReadOnlyList<Use> Uses { get; } = [.. Modules.SelectMany(UsesIn)];

    /// <summary>By a constant's name after its type's, as in <c>Nanos.Max</c>.</summary>
    public static ILookup<string, (string Namespace, string Type)> OwnersOfConstants { get; } =
        (
            from module in Modules
            from type in module.Types
            from constant in type.Fields
            where constant.IsLiteral
            select constant
        ).ToLookup(
            constant => $"{constant.DeclaringType.Name}.{constant.Name}",
            constant => (constant.DeclaringType.Namespace, constant.DeclaringType.Name)
        );

    private static List<Use> UsesIn(ModuleDefinition module)
    {
        return
        [
            .. module
                .GetTypes()
                .SelectMany(type =>
                    ReferencesOf(type)
                        .SelectMany(reference =>
                            Expand(reference)
                                .Select(used => new Use(
                                    Outermost(type).Namespace,
                                    Outermost(type).Name,
                                    used.Namespace,
                                    used.Name,
                                    reference is TypeReference ? null : reference.Name
                                ))
                        )
                )
                .Distinct(),
        ];
    }

    private static IEnumerable<MemberReference> ReferencesOf(TypeDefinition type) =>
        [
            .. type.BaseType is null ? [] : new[] { type.BaseType },
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(method =>
                method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType)
            ),
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions.Select(step => step.Operand).OfType<MemberReference>()),
        ];

    private static IEnumerable<TypeReference> Expand(MemberReference reference) =>
        reference switch
        {
            GenericParameter => [],
            IGenericInstance generic => generic
                .GenericArguments.Prepend((reference as TypeReference)?.GetElementType() ?? reference.DeclaringType)
                .SelectMany(Expand),
            TypeSpecification arrayOrReference => Expand(arrayOrReference.ElementType),
            TypeReference type => [Outermost(type)],
            _ => Expand(reference.DeclaringType),
        };

    private static TypeReference Outermost(TypeReference type) =>
        type.DeclaringType is { } outer ? Outermost(outer) : type;
}
