using Microsoft.AspNetCore.Http;
using Minter.Ledger;

namespace Minter.Gateway;

public sealed record GatewayOptions
{
    /// <summary>The runtime's limit, which in a container is three quarters of its memory; otherwise the machine's memory.</summary>
    private static readonly long HeapBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>How long the provider may stay silent. Reasoning models think for minutes, and the stock SDKs wait ten.</summary>
    public TimeSpan UpstreamIdleTimeout { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>How long one request may run in all, so that a reply that never ends does not hold money for ever.</summary>
    public TimeSpan RequestTimeout { get; init; } = TimeSpan.FromMinutes(60);

    /// <summary>How long a caller may leave a reply unread before it counts as gone.</summary>
    public TimeSpan CallerStallTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a request body may take to arrive.</summary>
    public TimeSpan UploadTimeout { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How long a request body may pause on its way in.</summary>
    public TimeSpan UploadIdleTimeout { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>
    /// How long a caller is left without a byte once the provider has begun to answer. Before that it is three times as long, so
    /// that errors keep their status, and a proxy's usual limit of 60 s is still not reached.
    /// </summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How much of request bodies over 16 KB a node keeps in memory at once. Further ones wait.</summary>
    public int LargeBodyBytes { get; init; } = (int)Math.Min(128 << 20, HeapBytes / 4);

    /// <summary>How many calls a node keeps, running or waiting. Each takes memory for its connections and their buffers.</summary>
    public int MostCalls { get; init; } = (int)Math.Min(20_000, HeapBytes / (160 << 10));

    public int MostWaitingCallsOfKey { get; init; } = 1200;

    /// <summary>Once a call has waited this long for money, newer ones hold back for as long, so that money can gather.</summary>
    public TimeSpan LongestHoldBack { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Is shown the headers of each of the provider's replies, which the caller does not get.</summary>
    public Action<System.Net.Http.Headers.HttpResponseHeaders>? WatchProviderHeaders { get; init; }

    /// <summary>Gives the address of a key's page as this request's caller should open it, or null where the key has none.</summary>
    public Func<HttpContext, KeyIdentity, Task<string?>>? FindKeyPage { get; init; }

    /// <summary>Is shown each refusal, with what the caller is not told.</summary>
    public Action<Refusal>? WatchRefusals { get; init; }
}
