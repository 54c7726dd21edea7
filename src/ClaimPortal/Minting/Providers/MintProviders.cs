using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>Gives a workshop its provider's client.</summary>
internal sealed class MintProviders(UpstreamKeys keys, MintOptions options, Outbound outbound, TimeProvider time)
    : IDisposable
{
    private const int MaxAnswerBytes = 32 * 1024 * 1024;

    private readonly HttpClient _client = new(HandlerOf(outbound))
    {
        Timeout = options.CallTimeout,
        MaxResponseContentBufferSize = MaxAnswerBytes,
        DefaultRequestHeaders = { UserAgent = { new("Minter", null) } },
    };

    public IMintProvider For(Workshop workshop, CancellationToken stopping)
    {
        var link = new ProviderLink(_client, workshop.Upstream, keys, time, stopping);
        return workshop.Upstream.Preset switch
        {
            var preset when preset == ProviderPreset.OpenRouter => new OpenRouter(link),
            var preset when preset == ProviderPreset.Venice => new Venice(link),
            var preset when preset == ProviderPreset.IoNet => new IoNet(link),
            var preset when preset == ProviderPreset.ImageRouter => new ImageRouter(link),
            var preset => throw new ArgumentException($"Minter cannot mint keys at {preset.Title}.", nameof(workshop)),
        };
    }

    public void Dispose() => _client.Dispose();

    private static SocketsHttpHandler HandlerOf(Outbound outbound)
    {
        var handler = outbound.Handler(mayUseSystemProxy: true);
        handler.PooledConnectionLifetime = TimeSpan.FromMinutes(5);
        return handler;
    }
}
