using System.Net;
using System.Net.Http.Headers;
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

    /// <summary>
    /// What every HTTP client starts from. It keeps no cookies, and follows no redirect, which could carry a key to another host.
    /// </summary>
    /// <param name="mayUseSystemProxy">Whether <c>HTTPS_PROXY</c> and its like apply where <see cref="Proxy"/> is null.</param>
    public SocketsHttpHandler Handler(bool mayUseSystemProxy = false) =>
        new()
        {
            UseProxy = Proxy is not null || mayUseSystemProxy,
            Proxy = Proxy,
            SslOptions = Tls(),
            UseCookies = false,
            AllowAutoRedirect = false,
        };

    /// <summary>Sets a provider's <c>headers_env</c> on a request, in the place of any headers of the same names.</summary>
    public static void WriteHeaders(HttpRequestHeaders request, IReadOnlyList<(string Name, string Value)> headers)
    {
        foreach (var (name, value) in headers)
        {
            request.Remove(name);
            request.TryAddWithoutValidation(name, value);
        }
    }
}
