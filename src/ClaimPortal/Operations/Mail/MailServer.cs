using System.Net;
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

    public MailLimits? Limits => MailLimits.Of(url);

    public bool IsLocal =>
        Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(Host, out var address) && IPAddress.IsLoopback(address));

    private string Host => url.Hosts[0].Name;

    /// <summary>Null unless both are set and can be read.</summary>
    public static MailServer? Of(PortalOptions options) =>
        UrlOf(options.Variable) is { } url
        && MailboxAddress.TryParse(options.ReadVariable("MINTER_SMTP_FROM") ?? "", out var from)
        && from.Domain is not ""
            ? new(url, from)
            : null;

    public static StoreUrl? UrlOf(Func<string, string?> variable)
    {
        try
        {
            return StoreUrl.Parse(variable("MINTER_SMTP_URL") ?? "") is { Scheme: "smtp" or "smtps", Hosts: [_] } url
                ? url
                : null;
        }
        catch (Exception failure) when (failure is FormatException or OverflowException)
        {
            return null;
        }
    }

    public async Task ConnectAsync(SmtpClient client, CancellationToken cancellation)
    {
        var port = url.Hosts[0].Port ?? (url.Scheme == "smtps" ? 465 : 587);

        // A password never crosses a network in the clear.
        var security =
            url.Scheme == "smtps" || port == 465 ? SecureSocketOptions.SslOnConnect
            : url.User is null || IsLocal ? SecureSocketOptions.StartTlsWhenAvailable
            : SecureSocketOptions.StartTls;
        await client.ConnectAsync(Host, port, security, cancellation);
        if (url.User is not null)
        {
            await client.AuthenticateAsync(url.User, url.Secret!, cancellation);
        }
    }
}
