using System.Net.Sockets;
using System.Security.Authentication;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Networking;

/// <summary>Why a connection failed, in words that hold no address, since one can have a password in it.</summary>
public static partial class ConnectFailure
{
    /// <summary>Ends a sentence such as "Minter could not reach the provider".</summary>
    public static string Because(Exception? failure) => CauseOf(failure) is { } cause ? $": {cause}." : ".";

    private static string? CauseOf(Exception? failure) =>
        failure switch
        {
            null => null,
            _ when CauseOf(failure.InnerException) is { } deeper => deeper,
            CertificateException => failure.Message,
            AuthenticationException => "the TLS handshake failed, as it does where that port has no TLS",
            SocketException
            {
                SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain or SocketError.NoData
            } => "the host's name is not found",
            SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "the connection is refused",
            SocketException { SocketErrorCode: SocketError.NetworkUnreachable or SocketError.HostUnreachable } =>
                "there is no route to the host",
            SocketException { SocketErrorCode: SocketError.TimedOut } or TimeoutException => "no answer came in time",
            _ when TunnelStatus().Match(failure.Message) is { Success: true, Groups: [_, var status] } => status.Value
                is "407"
                    or "401"
                ? "the proxy wants a user and a password, or rejects those in MINTER_PROXY"
                : $"the proxy refuses to connect, with status {status}",
            _ => null,
        };

    /// <summary>.NET gives the proxy's status only in the message of its exception.</summary>
    [GeneratedRegex(@"proxy tunnel request .* status code '(\d{3})'")]
    private static partial Regex TunnelStatus();
}
