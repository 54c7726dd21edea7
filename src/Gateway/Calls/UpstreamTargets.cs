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
        _targets.GetOrAdd(upstream, static (upstream, keys) => new(upstream, keys), keys);
}

internal sealed class UpstreamTarget(Upstream upstream, UpstreamKeys keys)
{
    private readonly Dictionary<Wire, Uri> _addresses = Wire.All.ToDictionary(
        wire => wire,
        wire => upstream.AddressOf(wire.Path)
    );

    public Upstream Upstream => upstream;

    public string? Key { get; } = keys.For(upstream);

    public string? Bearer => Key is null ? null : field ??= $"Bearer {Key}";

    /// <summary>They take the place of Minter's own of the same name.</summary>
    public IReadOnlyList<(string Name, string Value)> Headers { get; } = keys.HeadersFor(upstream);

    /// <summary>What no caller may read in a provider's error: the key, and what may be one in a header or the query.</summary>
    public IReadOnlyList<string> Secrets =>
        field ??= [
            .. Headers.Select(header => header.Value.Split(' ')[^1]).Prepend(Key).OfType<string>(),
            .. upstream.Query.Split('&').Select(option => option.Split('=', 2)[^1]).Where(value => value.Length >= 20),
        ];

    /// <summary>Why no call can succeed, if none can.</summary>
    public string? Problem { get; } =
        keys.For(upstream) switch
        {
            null when !upstream.KeyIsOptional => $"The workshop's provider key is not set ({upstream.ApiKeyEnv}).",
            var key when key.AsSpan().ContainsAnyExceptInRange('!', '~') =>
                $"The workshop's provider key has characters that no key has ({upstream.ApiKeyEnv}).",
            _ => keys.HeaderProblem(upstream),
        };

    /// <summary>The formats that this node has seen the provider answer.</summary>
    public ConcurrentDictionary<Wire, bool> Served { get; } = new();

    public bool IsOpenRouter { get; } = upstream.Is(ProviderPreset.OpenRouter);

    public bool IsVenice { get; } = upstream.Is(ProviderPreset.Venice);

    public Uri AddressOf(Wire wire) => _addresses[wire];
}
