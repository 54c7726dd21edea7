using Microsoft.AspNetCore.Http;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats;

/// <summary>One route that is forwarded to providers. All that is peculiar to it stands in its folder.</summary>
internal abstract class Format
{
    /// <summary>Every subclass in this project, so that a format is added by adding its folder.</summary>
    public static IReadOnlyList<Format> BuiltIn { get; } =
    [
        .. typeof(Format)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Format)) && !type.IsAbstract)
            .Select(type => (Format)Activator.CreateInstance(type)!)
            .OrderBy(format => format.Rank)
            .ThenBy(format => format.Name, StringComparer.Ordinal),
    ];

    /// <summary>For the usage row, and for the providers' profiles.</summary>
    public abstract string Name { get; }

    /// <summary>After the provider's base URL.</summary>
    public abstract string Path { get; }

    /// <summary>Where callers post it. It may have parameters, such as <c>{model}</c>.</summary>
    public virtual string Route => $"/v1{Path}";

    /// <summary>Where it stands when routes are listed, before the order of the names.</summary>
    public virtual int Rank => 100;

    /// <summary>Whether it can be suggested for any provider, before one has been seen to answer it.</summary>
    public virtual bool IsServedEverywhere => false;

    /// <summary>OpenTelemetry's name for the operation.</summary>
    public virtual string Operation => "chat";

    public virtual Dialect Dialect => Dialect.Usual;

    /// <exception cref="RefusedException">The request is malformed, or asks for what cannot be bounded.</exception>
    public abstract FormatRequest Read(Incoming incoming);
}

/// <summary>A request that has arrived whole, and that nothing has looked into.</summary>
/// <param name="ExtraFields">Unknown fields that the workshop file lets pass.</param>
internal readonly record struct Incoming(HttpRequest Http, RequestBody Body, IReadOnlyList<string> ExtraFields)
{
    /// <summary>Where the address names the model, that counts instead of the body.</summary>
    public string? ModelInAddress =>
        Http.HttpContext.Features.Get<ModelInAddress>()?.Name ?? Http.RouteValues["model"] as string;
}

/// <summary>The model of an address that was mended before routing.</summary>
internal sealed record ModelInAddress(string Name);
