using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Minter.Gateway.Formats;

namespace Minter.Gateway.Calls;

/// <summary>Works out a provider's addresses and credentials once for each version of a workshop file.</summary>
internal sealed class UpstreamTargets(UpstreamKeys keys, IEnumerable<Format> formats)
{
    private readonly ConditionalWeakTable<Upstream, UpstreamTarget> _targets = [];

    public UpstreamTarget Of(Upstream upstream) =>
        _targets.GetOrAdd(upstream, static (upstream, with) => new(upstream, with.keys, with.formats), (keys, formats));
}

internal sealed class UpstreamTarget(Upstream upstream, UpstreamKeys keys, IEnumerable<Format> formats)
{
    private readonly ConcurrentDictionary<Format, Uri> _addresses = new();

    /// <summary>The formats that this node has seen the provider answer.</summary>
    private readonly ConcurrentDictionary<Format, bool> _served = new();

    private readonly ConcurrentDictionary<(string Model, Format Format), Corrections> _corrections = new();

    public Upstream Upstream => upstream;

    public string Account { get; } = upstream.Account;

    public string? Key { get; } = keys.For(upstream);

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
            _ when upstream.HasExampleAddress =>
                $"The workshop's base_url is still the example. {upstream.Profile.AddressAdvice}",
            null when !upstream.KeyIsOptional => $"The workshop's provider key is not set ({upstream.ApiKeyEnv}).",
            var key when key.AsSpan().ContainsAnyExceptInRange('!', '~') =>
                $"The workshop's provider key has characters that no key has ({upstream.ApiKeyEnv}).",
            _ => keys.HeaderProblem(upstream),
        };

    /// <summary>The one that every provider has, and those that this one has answered.</summary>
    public IEnumerable<Format> ServedFormats =>
        formats.Where(format => format.IsServedEverywhere || _served.ContainsKey(format));

    public void NoteServed(Format format) => _served.TryAdd(format, true);

    public Corrections CorrectionsOf(ModelOffer model, Format format) =>
        _corrections.TryGetValue((model.Id, format), out var known) ? known : Corrections.None;

    public void Remember(ModelOffer model, Format format, Corrections confirmed) =>
        _corrections.AddOrUpdate((model.Id, format), confirmed, (_, known) =>
            confirmed.Over(known.At(confirmed.LimitsAt))
        );

    public Uri AddressOf(Format format) =>
        _addresses.GetOrAdd(format, static (format, upstream) => upstream.AddressOf(format.Path), upstream);
}
