using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Minter.Ledger;
using Minter.Ledger.Alerts;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Alerts;

/// <summary>Delivers recorded alerts, each workshop's in their order, from whichever node gets to them first.</summary>
internal sealed partial class AlertOutbox(
    Database database,
    Webhook webhook,
    TimeProvider time,
    ILogger<AlertOutbox> logger
)
{
    public const string Scope = "alerts";

    /// <summary>Longer than a delivery can take. If the node dies, another retries after this.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan GivenUpAfter = TimeSpan.FromDays(1);

    public async Task DeliverAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested && await database.ReadAsync(FindDueAsync) is not null)
        {
            var alert = await database.WriteAsync(Scope, async db =>
            {
                var due = await FindDueAsync(db);
                due?.NextTryAt = time.GetUtcNow() + Lease;
                return due;
            });

            // Shutdown does not cancel a delivery, or the next start would repeat an alert that has arrived.
            if (alert is not null)
            {
                await RecordAsync(alert, await webhook.SendAsync(alert));
            }
        }
    }

    /// <summary>Sends a test alert once. Gives why it did not arrive, or null.</summary>
    public Task<string?> TestAsync(Workshop workshop) =>
        webhook.SendAsync(
            new()
            {
                Id = SortableId.Next("msg_", time.GetUtcNow()),
                Workshop = workshop.Slug,
                Type = "webhook.test",
                Subject = "",
                Text = $"This is a test. Alerts about {workshop.Name} arrive here.",
                At = time.GetUtcNow(),
            }
        );

    /// <summary>Why the alerts of a workshop are not arriving, if that is so.</summary>
    public async Task<string?> ProblemAsync(Workshop workshop) =>
        !webhook.IsSet ? webhook.Problem
        : await database.ReadAsync(db =>
            db.Set<AlertRow>()
                .Where(alert => alert.Workshop == workshop.Slug && alert.NextTryAt != null && alert.Failure != null)
                .Select(alert => alert.Failure)
                .FirstOrDefaultAsync()
        )
            is { } failure
            ? $"Alerts are not reaching MINTER_WEBHOOK_URL. {failure} Minter keeps trying for a day."
        : null;

    private Task<AlertRow?> FindDueAsync(LedgerDb db)
    {
        var now = time.GetUtcNow();
        var waiting = db.Set<AlertRow>().Where(alert => alert.NextTryAt != null);
        return waiting
            .Where(alert =>
                alert.NextTryAt <= now
                && !waiting.Any(older => older.Workshop == alert.Workshop && older.Id.CompareTo(alert.Id) < 0)
            )
            .OrderBy(alert => alert.Id)
            .FirstOrDefaultAsync();
    }

    private async Task RecordAsync(AlertRow alert, string? failure)
    {
        if (failure is not null && alert.Tries == 0)
        {
            LogFailed(alert.Workshop, failure);
        }

        var now = time.GetUtcNow();
        var wait = TimeSpan.FromSeconds(Math.Min(Math.Pow(2, alert.Tries + 1), LongestWait.TotalSeconds));
        alert.Tries++;
        alert.Failure = failure;
        alert.NextTryAt = failure is null || now > alert.At + GivenUpAfter ? null : now + wait;
        await database.WriteAsync(Scope, db => Task.FromResult(db.Update(alert)));
    }

    [LoggerMessage(
        500,
        LogLevel.Warning,
        "An alert about {Workshop} did not reach MINTER_WEBHOOK_URL, and is tried again. {Reason}"
    )]
    private partial void LogFailed(string workshop, string reason);
}
