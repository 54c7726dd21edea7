using System.Net;
using System.Net.Sockets;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>The server of <c>MINTER_SMTP_URL</c>, and the sender of <c>MINTER_SMTP_FROM</c>.</summary>
internal sealed class MailServer(StoreUrl url, MailboxAddress from)
{
    public const string Needs =
        "it needs MINTER_SMTP_URL, as in smtp://user:password@host:587, and an address in MINTER_SMTP_FROM";

    public MailboxAddress From => from;

    /// <summary>Null unless both are set and can be read.</summary>
    public static MailServer? Of(PortalOptions options)
    {
        try
        {
            return
                StoreUrl.Parse(options.Variable("MINTER_SMTP_URL") ?? "")
                    is { Scheme: "smtp" or "smtps", Hosts: [_] } url
                && MailboxAddress.TryParse(options.ReadVariable("MINTER_SMTP_FROM") ?? "", out var from)
                && from.Domain is not ""
                ? new(url, from)
                : null;
        }
        catch (Exception failure) when (failure is FormatException or OverflowException)
        {
            return null;
        }
    }

    /// <summary>Says why a mail failed, without the password or anyone's address. Null for a bug in Minter.</summary>
    public static string? CauseOf(Exception failure) =>
        failure switch
        {
            AuthenticationException or ServiceNotAuthenticatedException =>
                "The mail server wants a user and a password, or rejects those in MINTER_SMTP_URL.",
            SmtpCommandException refusal =>
                $"The mail server refuses {PartOf(refusal)}, with status {(int)refusal.StatusCode}.",
            NotSupportedException =>
                "The mail server offers no TLS, or no way to sign in. Check the port and the user in MINTER_SMTP_URL.",
            SocketException
            or IOException
            or TimeoutException
            or ProtocolException
            or SslHandshakeException
            or ServiceNotConnectedException => $"Minter cannot reach the mail server{ConnectFailure.Because(failure)}",
            _ => null,
        };

    public async Task ConnectAsync(SmtpClient client, CancellationToken cancellation)
    {
        var host = url.Hosts[0].Name;
        var port = url.Hosts[0].Port ?? (url.Scheme == "smtps" ? 465 : 587);
        var isLocal =
            host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

        // A password never crosses a network in the clear.
        var security =
            url.Scheme == "smtps" || port == 465 ? SecureSocketOptions.SslOnConnect
            : url.User is null || isLocal ? SecureSocketOptions.StartTlsWhenAvailable
            : SecureSocketOptions.StartTls;
        await client.ConnectAsync(host, port, security, cancellation);
        if (url.User is not null)
        {
            await client.AuthenticateAsync(url.User, url.Secret!, cancellation);
        }
    }

    private static string PartOf(SmtpCommandException refusal) =>
        refusal.ErrorCode switch
        {
            SmtpErrorCode.SenderNotAccepted => "the sender in MINTER_SMTP_FROM",
            SmtpErrorCode.RecipientNotAccepted => "the recipient",
            _ => "the mail",
        };
}
