using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Minter.ClaimPortal.Operations;
using Minter.Ledger;
using Minter.Ledger.Alerts;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Alerts;

/// <summary>Delivers recorded alerts, each workshop's in their order, from whichever node gets to them first.</summary>
internal sealed partial class AlertOutbox(
    Database database,
    Webhook webhook,
    AddressOperations addresses,
    TimeProvider time,
    ILogger<AlertOutbox> logger
)
{
    public const string Scope = "alerts";

    private static readonly RetryPlan Plan = new(TimeSpan.FromMinutes(5), GivenUpAfter: TimeSpan.FromDays(1));

    /// <summary>Counted from its making, so one that was tried for a day is still shown for another.</summary>
    private static readonly TimeSpan DroppedIsShownFor = TimeSpan.FromDays(2);

    public async Task DeliverAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested && await database.ReadAsync(FindDueAsync) is not null)
        {
            var alert = await database.WriteAsync(Scope, async db =>
            {
                var due = await FindDueAsync(db);
                due?.NextTryAt = time.GetUtcNow() + RetryPlan.Lease;
                return due;
            });

            // Shutdown does not cancel a delivery, or the next start would repeat an alert that has arrived.
            if (alert is not null)
            {
                await RecordAsync(alert, await SendAsync(alert));
            }
        }
    }

    /// <summary>Sends a test alert once. Gives why it did not arrive, or null.</summary>
    public async Task<string?> TestAsync(Workshop workshop)
    {
        var test = new AlertRow
        {
            Id = SortableId.Next("msg_", time.GetUtcNow()),
            Workshop = workshop.Slug,
            Type = "webhook.test",
            Subject = "",
            Text = $"This is a test. Alerts about {AlertRules.NameOf(workshop)} arrive here.",
            At = time.GetUtcNow(),
        };
        return (await webhook.SendAsync(test, test.Text, link: null))?.Delivery.Cause;
    }

    /// <summary>Why alerts of a workshop are not arriving, and which never will.</summary>
    public async Task<IEnumerable<string>> ProblemsAsync(Workshop workshop)
    {
        if (!webhook.IsSet)
        {
            return webhook.Problem is { } problem ? [problem] : [];
        }

        var now = time.GetUtcNow();
        var oldest = now - DroppedIsShownFor;
        var newest = Plan.Horizon(now);
        var failed = await database.ReadAsync(db =>
            db.Set<AlertRow>()
                .Where(alert => alert.Workshop == workshop.Slug && alert.Failure != null)
                .Where(alert => alert.NextTryAt != null || (alert.At > oldest && alert.At < newest))
                .OrderBy(alert => alert.Id)
                .ToListAsync()
        );
        List<string> problems = [];
        if (failed.Find(alert => alert.NextTryAt is not null) is { } waiting)
        {
            problems.Add(
                $"Alerts are not reaching MINTER_WEBHOOK_URL. {waiting.Failure} Minter keeps trying for a day."
            );
        }

        if (failed.FindAll(alert => alert.NextTryAt is null) is [.., var last] dropped)
        {
            var which = dropped.Count == 1 ? "An alert was dropped" : $"{dropped.Count} alerts were dropped, the last";
            problems.Add($"{which}: “{last.Text}” MINTER_WEBHOOK_URL did not take it. {last.Failure}");
        }

        return problems;
    }

    private Task<AlertRow?> FindDueAsync(LedgerDb db)
    {
        var now = time.GetUtcNow();
        var horizon = Plan.Horizon(now);
        var waiting = db.Set<AlertRow>().Where(alert => alert.NextTryAt != null);
        return waiting
            .Where(alert =>
                (alert.NextTryAt <= now || alert.NextTryAt > horizon)
                && !waiting.Any(older =>
                    older.Workshop == alert.Workshop && !older.IsPassedOver && older.Id.CompareTo(alert.Id) < 0
                )
            )
            .OrderBy(alert => alert.Id)
            .FirstOrDefaultAsync();
    }

    private async Task<WebhookFailure?> SendAsync(AlertRow alert)
    {
        var path = $"/admin/w/{alert.Workshop}";

        // An earlier release stored the link at the end of the text.
        var text = alert.Text.EndsWith(path, StringComparison.Ordinal)
            ? alert.Text[..alert.Text.LastIndexOf(' ')]
            : alert.Text;
        return await webhook.SendAsync(alert, text, await addresses.StatedAsync() is { } origin ? origin + path : null);
    }

    private Task RecordAsync(AlertRow sent, WebhookFailure? failure)
    {
        if (failure is not null && sent.Tries == 0)
        {
            LogFailed(sent.Workshop, failure.Delivery.Cause);
        }

        return database.WriteAsync(Scope, async db =>
        {
            var waiting = await db.Set<AlertRow>()
                .Where(alert => alert.Workshop == sent.Workshop && alert.NextTryAt != null)
                .OrderBy(alert => alert.Id)
                .ToListAsync();

            // Another node may have delivered it, or a newer one, in the meantime.
            if (waiting.Find(alert => alert.Id == sent.Id) is not { } tried)
            {
                return;
            }

            tried.Tries++;
            tried.Failure = failure?.Delivery.Cause;
            tried.IsPassedOver = failure?.MayBeTheAlerts ?? false;
            tried.NextTryAt = failure is null
                ? null
                : Plan.NextTry(failure.Delivery, tried.Tries, tried.At, time.GetUtcNow());
            foreach (var older in waiting.TakeWhile(alert => alert != tried))
            {
                if (failure is null && AlertRules.Outdates(tried, older))
                {
                    older.NextTryAt = null;
                }
            }
        });
    }

    [LoggerMessage(500, LogLevel.Warning, "An alert about {Workshop} did not reach MINTER_WEBHOOK_URL. {Reason}")]
    private partial void LogFailed(string workshop, string reason);
}
