using System.Reflection;

namespace Minter.Ledger.Providers;

/// <summary>Finds the profile for a preset, an address or a model's id.</summary>
public static class KnownProviders
{
    /// <summary>Every property of <see cref="Profiles"/>, so that a provider is added by adding its file.</summary>
    public static IReadOnlyList<ProviderProfile> All { get; } =
    [
        .. typeof(Profiles)
            .GetProperties(BindingFlags.Public | BindingFlags.Static)
            .Select(property => (ProviderProfile)property.GetValue(null)!)
            .OrderBy(profile => profile.Rank)
            .ThenBy(profile => profile.Preset?.Name ?? profile.Title, StringComparer.Ordinal),
    ];

    public static ProviderProfile Of(ProviderPreset preset) =>
        All.FirstOrDefault(profile => profile.Preset == preset) ?? Profiles.Generic;

    /// <summary>What a search by this type of tool costs at least, at this model. 0 unless it is known to be dear.</summary>
    public static long LeastSearchNanos(string toolType, string modelId) =>
        All.Max(profile => profile.LeastSearchNanos?.Invoke(toolType, modelId)) ?? 0;

    /// <summary>Null for a host that is no known provider's.</summary>
    internal static ProviderProfile? AtHost(Uri url) =>
        All.FirstOrDefault(profile => HostsOf(profile).Any(domain => IsUnder(url, domain)));

    internal static ProviderProfile? AtPort(Uri url) => All.FirstOrDefault(profile => profile.Port == url.Port);

    internal static ModelTraits TraitsOf(string modelId) =>
        All.Aggregate(ModelTraits.None, (traits, profile) => traits | (profile.TraitsAnywhere?.Invoke(modelId) ?? 0));

    /// <summary>The provider that knows this trait of a model's id, if one does.</summary>
    internal static ProviderProfile? MakerOf(string modelId, ModelTraits trait) =>
        All.FirstOrDefault(profile => profile.TraitsAnywhere?.Invoke(modelId).HasFlag(trait) == true);

    internal static bool IsUnder(Uri url, string domain) =>
        $".{url.Host}".EndsWith($".{domain}", StringComparison.Ordinal);

    private static IEnumerable<string> HostsOf(ProviderProfile profile) =>
        profile is { IsLocal: false, Preset.BaseUrl: { } url }
            ? profile.Hosts.Append(new Uri(url).Host)
            : profile.Hosts;
}
