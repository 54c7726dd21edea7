using System.Text;
using MailKit.Net.Smtp;
using MimeKit;
using Minter.Ledger.Networking;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>One connection to the mail server, kept between mails since servers limit logins.</summary>
internal sealed class MailConnection(MailServer server, Outbound outbound, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan LongestTry = RetryPlan.Lease - TimeSpan.FromSeconds(5);

    private readonly SmtpClient _client = new()
    {
        Timeout = 20_000,
        CheckCertificateRevocation = false,

        // Mail to this machine may go in the clear, so any certificate there is no worse.
        ServerCertificateValidationCallback = (sender, certificate, chain, errors) =>
            server.IsLocal || outbound.Authorities.Validate(sender, certificate, chain, errors),
    };

    private long _usedAt;

    /// <param name="letter">Null does all that a mail needs, and sends none.</param>
    /// <returns>Null where the server took it.</returns>
    public async Task<MailFailure?> SendAsync(Letter? letter, CancellationToken stopping)
    {
        using var timeout = new CancellationTokenSource(LongestTry, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stopping);
        var wasKept = _client.IsConnected;
        var failure = await TryAsync(letter, either.Token);

        // A server may close a kept connection at any time, which says nothing about a new one.
        if (failure is not null && wasKept && !_client.IsConnected)
        {
            failure = await TryAsync(letter, either.Token);
        }

        stopping.ThrowIfCancellationRequested();
        _usedAt = time.GetTimestamp();
        return failure;
    }

    public Task HangUpIfIdleAsync() =>
        _client.IsConnected && time.GetElapsedTime(_usedAt) > KeptFor
            ? HangUpAsync(politely: true)
            : Task.CompletedTask;

    public void Dispose() => _client.Dispose();

    private async Task<MailFailure?> TryAsync(Letter? letter, CancellationToken cancellation)
    {
        try
        {
            if (!_client.IsConnected)
            {
                await server.ConnectAsync(_client, cancellation);
            }

            if (letter is null)
            {
                await _client.NoOpAsync(cancellation);
                return null;
            }

            if (
                !MailboxAddress.TryParse(letter.To, out var to)
                || !(Ascii.IsValid(to.LocalPart) || _client.Capabilities.HasFlag(SmtpCapabilities.UTF8))
            )
            {
                return MailFailure.UnwritableAddress;
            }

            using var message = new MimeMessage(
                [server.From],
                [to],
                letter.Subject,
                new TextPart { Text = letter.Text }
            );
            message.Headers.Add("Auto-Submitted", "auto-generated");
            await _client.SendAsync(message, cancellation);
            return null;
        }
        catch (Exception failure)
        {
            // A refused mail leaves the connection fit for the next. Status 421 announces that the server closes it.
            if (failure is not SmtpCommandException { StatusCode: not SmtpStatusCode.ServiceNotAvailable })
            {
                await HangUpAsync(politely: false);
            }

            return MailFailure.Of(failure);
        }
    }

    private async Task HangUpAsync(bool politely) =>
        await _client.DisconnectAsync(quit: politely).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
