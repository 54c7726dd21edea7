using System.Net;
using System.Net.Security;

namespace Minter.Ledger.Networking;

/// <summary>How calls leave this machine: through which proxy, and trusting which authorities besides the system's.</summary>
/// <param name="Proxy">Null where none is asked for.</param>
public sealed record Outbound(IWebProxy? Proxy, Authorities Authorities)
{
    public static Outbound Direct { get; } = new(null, Authorities.OfSystem);

    /// <summary>For the organizer, where a proxy seems to be meant and is not used.</summary>
    public string? Warning { get; init; }

    public SslClientAuthenticationOptions Tls() => new() { RemoteCertificateValidationCallback = Authorities.Validate };
}
