using System.Net.Sockets;
using System.Text.RegularExpressions;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Operations.Mail;

internal enum MailFault
{
    /// <summary>Only this recipient is refused.</summary>
    Address,

    /// <summary>The server asks for the mail to come later.</summary>
    Busy,
    Connection,

    /// <summary>The server does not let Minter in.</summary>
    Login,

    /// <summary>The server refuses the mail for good, and not for its address.</summary>
    Refused,
}

/// <summary>Why a mail was not sent.</summary>
/// <param name="Delivery">Its cause is for the organizer. It never quotes the server, whose words may hold an address.</param>
internal sealed partial record MailFailure(MailFault Fault, DeliveryFailure Delivery)
{
    public static MailFailure UnwritableAddress { get; } =
        new(MailFault.Address, new("The mail server cannot take a recipient's address as it is spelt.", IsFinal: true));

    public static MailFailure Of(Exception failure) =>
        failure switch
        {
            AuthenticationException { InnerException: SmtpCommandException refusal } when IsForNow(refusal) => new(
                MailFault.Login,
                new(
                    $"The mail server takes no login for now, with status {StatusOf(refusal)}, as after too many logins."
                )
            ),
            AuthenticationException or ServiceNotAuthenticatedException => new(
                MailFault.Login,
                new("The mail server wants a user and a password, or rejects those in MINTER_SMTP_URL.")
            ),
            NotSupportedException => new(
                MailFault.Login,
                new(
                    "The mail server offers no TLS, or no way to sign in. Check the port and the user in MINTER_SMTP_URL."
                )
            ),
            SmtpCommandException refusal => OfRefusal(refusal),
            OperationCanceledException => new(MailFault.Connection, new("The mail server does not answer in time.")),
            SocketException
            or IOException
            or TimeoutException
            or ProtocolException
            or SslHandshakeException
            or ServiceNotConnectedException => new(
                MailFault.Connection,
                new($"Minter cannot reach the mail server{ConnectFailure.Because(failure)}")
            ),
            _ => new(MailFault.Refused, new($"The mail could not be made ({failure.GetType().Name}).", IsFinal: true)),
        };

    private static MailFailure OfRefusal(SmtpCommandException refusal)
    {
        var status = StatusOf(refusal);
        if (IsAboutAddress(refusal))
        {
            return new(
                MailFault.Address,
                new(
                    $"The mail server refuses a recipient's address, with status {status}. Look for a typo.",
                    !IsForNow(refusal)
                )
            );
        }

        if (IsForNow(refusal))
        {
            return new(
                MailFault.Busy,
                new($"The mail server puts mails off, with status {status}, as at its limit for a minute or a day.")
            );
        }

        var cause =
            DetailOf(refusal) == "5.4.5" ? "has sent all that it may today"
            : refusal.ErrorCode == SmtpErrorCode.SenderNotAccepted ? "refuses the sender in MINTER_SMTP_FROM"
            : "refuses the mail";
        return new(MailFault.Refused, new($"The mail server {cause}, with status {status}.", IsFinal: true));
    }

    /// <summary>
    /// Servers also answer the recipient with refusals of the sender, of relaying and of the rate. In RFC 3463's codes, subjects 1
    /// and 2 are the address and the mailbox, except for 1.7 and 1.8, which are the sender's address.
    /// </summary>
    private static bool IsAboutAddress(SmtpCommandException refusal) =>
        refusal.ErrorCode == SmtpErrorCode.RecipientNotAccepted
        && (
            DetailOf(refusal)?.Split('.') is { } detail
                ? detail is [_, "1", not ("7" or "8")] or [_, "2", _]
                : (int)refusal.StatusCode is 450 or 501 or (>= 550 and <= 553)
        );

    private static bool IsForNow(SmtpCommandException refusal) => (int)refusal.StatusCode < 500;

    private static string StatusOf(SmtpCommandException refusal) =>
        $"{(int)refusal.StatusCode} {DetailOf(refusal)}".TrimEnd();

    private static string? DetailOf(SmtpCommandException refusal) =>
        EnhancedStatus().Match(refusal.Message) is { Success: true } found ? found.Value : null;

    [GeneratedRegex(@"^[45]\.[0-9]{1,3}\.[0-9]{1,3}\b")]
    private static partial Regex EnhancedStatus();
}
