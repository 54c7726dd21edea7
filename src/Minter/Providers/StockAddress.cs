namespace Minter.Providers;

/// <summary>The address that a provider's block has until the organizer names their own.</summary>
internal static class StockAddress
{
    /// <summary>What the organizer must do before the provider answers at this address, if anything.</summary>
    public static string? Advice(Upstream upstream) =>
        upstream.HasExampleAddress || upstream.BaseUrl == upstream.Preset.BaseUrl
            ? upstream.Profile.AddressAdvice
            : null;

    /// <summary>Portals and local servers show their address without the API's path.</summary>
    public static Upstream WithPath(Upstream upstream)
    {
        var stock =
            upstream.Profile.AddressEnv is not null ? upstream.Profile.ExampleUrl
            : upstream.ProfileOfPreset.IsLocal ? upstream.Preset.BaseUrl
            : null;
        if (stock is null)
        {
            return upstream;
        }

        var given = new Uri(upstream.BaseUrl).AbsolutePath.TrimEnd('/');
        var path = new Uri(stock).AbsolutePath;
        return path.StartsWith($"{given}/", StringComparison.Ordinal)
            ? upstream with
            {
                BaseUrl = upstream.BaseUrl + path[given.Length..] + upstream.Query,
            }
            : upstream;
    }
}
