using Minter.ClaimPortal;
using Minter.Gateway;
using Minter.Ledger;
using Minter.Ledger.Networking;

namespace Minter.Hosting;

/// <summary>Everything that one node runs with.</summary>
public sealed class MinterSettings
{
    public static readonly TimeSpan DefaultShutdownTimeout = TimeSpan.FromMinutes(10);

    /// <summary>Where to listen; several are separated by semicolons.</summary>
    public required string Urls { get; init; }

    public required LedgerOptions Ledger { get; init; }

    public GatewayOptions Gateway { get; init; } = new();

    public Outbound Outbound { get; init; } = Outbound.Direct;

    public required PortalOptions Portal { get; init; }

    /// <summary>How long running requests get to finish after SIGTERM.</summary>
    public TimeSpan ShutdownTimeout { get; init; } = DefaultShutdownTimeout;

    /// <summary>The environment, which holds the providers' keys.</summary>
    public required Func<string, string?> ReadVariable { get; init; }
}
