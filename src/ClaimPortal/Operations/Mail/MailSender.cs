using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Networking;
using Minter.Ledger.Sql;
using Minter.Ledger.Upkeep;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>Works the line off in the background, so that how long a page takes does not tell whether a mail was sent.</summary>
internal sealed partial class MailSender(
    MailQueue queue,
    RefusedAddresses refusedAddresses,
    CodeMails mails,
    Outbound outbound,
    Database database,
    TimeProvider time,
    ILogger<MailSender> logger,
    MailServer? server = null
) : BackgroundService
{
    /// <summary>Fewer failures in a row are how the pace is learnt, and no news to the organizer.</summary>
    private const int FailuresWorthTelling = 3;

    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan TidyEvery = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LeastWaitInFlood = TimeSpan.FromSeconds(1);

    private readonly MailLease _lease = new(database, time);
    private readonly MailPace _pace = new(server?.Limits);
    private DateTimeOffset _tidiedAt;
    private bool _servesTheBack;

    /// <summary>What the server had against the last mail, unless it was the address or the way there.</summary>
    private MailFailure? _lastRefusal;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (server is null)
        {
            return;
        }

        using var connection = new MailConnection(server, outbound, time);
        await new Chore("send mail", LookEvery, () => SendDueAsync(connection, stoppingToken)).RepeatAsync(
            time,
            logger,
            stoppingToken
        );

        // If the database is away, the lease ends by itself.
        await _lease.ReleaseAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task SendDueAsync(MailConnection connection, CancellationToken stopping)
    {
        try
        {
            while (await SendNextAsync(connection, stopping) is { } wait)
            {
                await Task.Delay(wait, time, stopping);
            }

            await connection.HangUpIfIdleAsync();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The mail is still in line, for the next start or another node.
        }
    }

    /// <summary>The wait before the next. Null where this node has nothing to send.</summary>
    private async Task<TimeSpan?> SendNextAsync(MailConnection connection, CancellationToken stopping)
    {
        if ((time.GetUtcNow() - _tidiedAt).Duration() >= TidyEvery)
        {
            await queue.TidyAsync();
            _tidiedAt = time.GetUtcNow();
        }

        if (!await queue.HasDueAsync() || !await _lease.TryTakeAsync())
        {
            return null;
        }

        // A script that drops its cookie looks like a room. So a flood refuses nobody, and whoever asks after it need not sit it out.
        var isFlooded = await queue.IsFloodedAsync();
        _servesTheBack = isFlooded && !_servesTheBack;
        if (await queue.NextAsync(_servesTheBack) is not { } batch)
        {
            return null;
        }

        var startedAt = time.GetTimestamp();
        var failure = await connection.SendAsync(batch.Mail is null ? null : mails.LetterOf(batch.Mail), stopping);
        var took = time.GetElapsedTime(startedAt);
        if (batch.Mail is null && failure is null)
        {
            await queue.SettleAsync(batch, _lastRefusal);
            return TimeSpan.Zero;
        }

        _lastRefusal =
            failure is { Fault: MailFault.Busy or MailFault.Refused } && batch.Mail is not null ? failure : null;
        var wait = _pace.WaitAfter(failure);
        await queue.SettleAsync(batch, failure);
        await TellOrganizerAsync(batch, failure);
        var paced = isFlooded && wait < LeastWaitInFlood ? LeastWaitInFlood : wait;
        return failure is null ? TimeSpan.FromTicks(Math.Max(0, (paced - took).Ticks)) : paced;
    }

    private async Task TellOrganizerAsync(MailBatch batch, MailFailure? failure)
    {
        if (failure is { Fault: MailFault.Address })
        {
            // The asker is told of a bad address, unless that would give the roster away.
            if (batch.Mail is { IsDiscreet: true })
            {
                await refusedAddresses.NoteAsync(batch.Mail);
                LogFailed(failure.Delivery.Cause);
            }

            return;
        }

        var mayPass =
            failure is { Fault: MailFault.Busy or MailFault.Connection } && _pace.FailuresInARow < FailuresWorthTelling;
        if (!mayPass && await queue.NoteFailureAsync(failure?.Delivery.Cause) && failure is not null)
        {
            LogFailed(failure.Delivery.Cause);
        }
    }

    [LoggerMessage(510, LogLevel.Warning, "A sign-in mail was not sent. {Reason}")]
    private partial void LogFailed(string reason);
}
