using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Minter.Gateway.Wires;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>Works out a provider's addresses and credentials once for each version of a workshop file.</summary>
internal sealed class UpstreamTargets(UpstreamKeys keys)
{
    private readonly ConditionalWeakTable<Upstream, UpstreamTarget> _targets = [];

    public UpstreamTarget Of(Upstream upstream) =>
        _targets.GetOrAdd(upstream, static (upstream, keys) => new(upstream, keys.For(upstream)), keys);
}

internal sealed class UpstreamTarget(Upstream upstream, string? key)
{
    private readonly Dictionary<Wire, Uri> _addresses = Wire.All.ToDictionary(
        wire => wire,
        wire => new Uri(upstream.BaseUrl + wire.Path)
    );

    public Upstream Upstream => upstream;

    public string? Key => key;

    public string? Bearer { get; } = key is null ? null : $"Bearer {key}";

    /// <summary>Why no call can succeed, if none can.</summary>
    public string? Problem { get; } =
        key is null
            ? upstream.KeyIsOptional
                ? null
                : $"The workshop's provider key is not set ({upstream.ApiKeyEnv})."
            : key.AsSpan().ContainsAnyExceptInRange('!', '~')
                ? $"The workshop's provider key has characters that no key has ({upstream.ApiKeyEnv})."
                : null;

    /// <summary>The formats that this node has seen the provider answer.</summary>
    public ConcurrentDictionary<Wire, bool> Served { get; } = new();

    public bool IsOpenRouter { get; } = upstream.Is(ProviderPreset.OpenRouter);

    public bool IsVenice { get; } = upstream.Is(ProviderPreset.Venice);

    public Uri AddressOf(Wire wire) => _addresses[wire];
}
