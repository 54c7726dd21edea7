using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Minter.ClaimPortal.Web;

/// <summary>
/// Styles, scripts and the icon, from the assembly. An address carries a hash of its content, so browsers keep it for
/// good.
/// </summary>
internal static class Assets
{
    public const string Folder = "/assets";

    private static readonly Lazy<Dictionary<string, Asset>> ByPath = new(() =>
        typeof(Assets)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith("assets/", StringComparison.Ordinal))
            .ToDictionary(name => $"/{name}", Read)
    );

    public static string Url(string name) => $"{Folder}/{name}?v={ByPath.Value[$"{Folder}/{name}"].Version}";

    public static void MapAssets(this IEndpointRouteBuilder routes) =>
        routes.MapGet($"{Folder}/{{name}}", Serve).AllowAnonymous().ExcludeFromDescription();

    private static IResult Serve(string name, HttpResponse response)
    {
        if (!ByPath.Value.TryGetValue($"{Folder}/{name}", out var asset))
        {
            return Results.NotFound();
        }

        response.Headers.CacheControl = "public, max-age=31536000, immutable";
        response.Headers.XContentTypeOptions = "nosniff";
        return Results.Bytes(asset.Content, asset.Type);
    }

    private static Asset Read(string name)
    {
        using var stream = typeof(Assets).Assembly.GetManifestResourceStream(name)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        var type = Path.GetExtension(name) switch
        {
            ".css" => "text/css",
            ".js" => "text/javascript",
            _ => "image/svg+xml",
        };
        return new(content, $"{type}; charset=utf-8", Convert.ToHexStringLower(SHA256.HashData(content), 0, 6));
    }

    private sealed record Asset(byte[] Content, string Type, string Version);
}
