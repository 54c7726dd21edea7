using YamlDotNet.Serialization;

namespace Minter.ClaimPortal.Api;

/// <summary>The API's description. It is written as YAML, and tests hold it to the routes and to every answer that they see.</summary>
internal static class OpenApiDocument
{
    private static readonly Lazy<object> Parsed = new(() =>
    {
        using var text = new StreamReader(typeof(OpenApiDocument).Assembly.GetManifestResourceStream("openapi.yaml")!);
        return new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(text)!;
    });

    public static object Content => Parsed.Value;
}
