using System.Threading.Channels;
using MailKit.Net.Smtp;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using MimeKit;
using Minter.Ledger;
using Minter.Ledger.Networking;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Ledger.Upkeep;

namespace Minter.ClaimPortal.Operations.Mail;

internal sealed record Letter(string To, string Subject, string Text);

/// <summary>Sends in the background, so that how long a page takes does not tell whether a mail was sent.</summary>
internal sealed partial class MailQueue(
    Outbound outbound,
    Database database,
    TimeProvider time,
    ILogger<MailQueue> logger,
    MailServer? server = null
) : BackgroundService
{
    /// <summary>Microsoft 365 allows one sender three connections at once.</summary>
    private const int Connections = 3;

    private readonly Channel<Letter> _letters = Channel.CreateBounded<Letter>(10_000);

    public void Add(Letter letter) => _letters.Writer.TryWrite(letter);

    /// <summary>Why the last mail of any node was not sent, if it was not.</summary>
    public Task<string?> FailureAsync() => ServerSetting.ReadAsync(database, ServerSetting.MailFailure);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        server is null
            ? Task.CompletedTask
            : Task.WhenAll([
                new Chore("forget mailed codes", TimeSpan.FromMinutes(1), ForgetAsync).RepeatAsync(
                    time,
                    logger,
                    stoppingToken
                ),
                .. Enumerable.Range(0, Connections).Select(_ => SendAllAsync(stoppingToken)),
            ]);

    private async Task ForgetAsync()
    {
        var now = time.GetUtcNow();
        await database.WriteAsync("mail", db =>
            db.Set<MailedCode>().Where(code => code.ExpiresAt <= now).ExecuteDeleteAsync()
        );
    }

    /// <summary>A connection stays open for as long as mails wait, since a whole room asks at once.</summary>
    private async Task SendAllAsync(CancellationToken stopping)
    {
        using var client = new SmtpClient
        {
            Timeout = 20_000,
            CheckCertificateRevocation = false,
            ServerCertificateValidationCallback = outbound.Authorities.Validate,
        };
        await foreach (var letter in _letters.Reader.ReadAllAsync(stopping))
        {
            // The server may have dropped a connection that was kept open, so a failure on one is retried on a new one.
            var wasKept = client.IsConnected;
            var failure = await TrySendAsync(client, letter, stopping);
            await NoteAsync(failure is not null && wasKept ? await TrySendAsync(client, letter, stopping) : failure);
            if (_letters.Reader.Count == 0)
            {
                await HangUpAsync(client);
            }
        }
    }

    private static async Task HangUpAsync(SmtpClient client) =>
        await client.DisconnectAsync(quit: true).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task<string?> TrySendAsync(SmtpClient client, Letter letter, CancellationToken stopping)
    {
        try
        {
            using var message = new MimeMessage(
                [server!.From],
                [new MailboxAddress("", letter.To)],
                letter.Subject,
                new TextPart { Text = letter.Text }
            );
            message.Headers.Add("Auto-Submitted", "auto-generated");
            if (!client.IsConnected)
            {
                await server.ConnectAsync(client, stopping);
            }

            await client.SendAsync(message, stopping);
            return null;
        }
        catch (Exception failure) when (!stopping.IsCancellationRequested)
        {
            await HangUpAsync(client);
            return MailServer.CauseOf(failure) ?? $"The mail could not be made ({failure.GetType().Name}).";
        }
    }

    private async Task NoteAsync(string? failure)
    {
        try
        {
            if (failure == await FailureAsync())
            {
                return;
            }

            await database.WriteAsync("settings", db =>
                ServerSetting.WriteAsync(db, ServerSetting.MailFailure, failure)
            );
        }
        catch (LedgerUnavailableException)
        {
            // The dashboard shows that outage, and the next mail tries again.
        }

        if (failure is not null)
        {
            LogFailed(failure);
        }
    }

    [LoggerMessage(510, LogLevel.Warning, "A sign-in mail was not sent. {Reason}")]
    private partial void LogFailed(string reason);
}
