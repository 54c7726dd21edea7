using System.Collections.Concurrent;
using Minter.Gateway.Calls;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>All attendees share one account's limits at the provider, and only Minter sees them all. So it queues for them.</summary>
internal sealed class ProviderQueue(
    IProviderLoad load,
    BodyRoom room,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    TimeProvider time
)
{
    private readonly ConcurrentDictionary<string, WorkshopQueue> _queues = new();

    public Ticket Admit(Grant grant) =>
        _queues.GetOrAdd(grant.Workshop.Slug, static (_, with) => new(with.load, with.time), (load, time)).Admit(grant);

    /// <summary>True once the request may be sent, and then <see cref="Ticket.End"/> must follow. False if its wait has ended.</summary>
    /// <param name="beat">Keeps the caller's line alive.</param>
    public ValueTask<bool> WaitToSendAsync(Ticket ticket, Func<ValueTask> beat, CancellationToken callerLeft) =>
        ticket.Queue.TryStart(ticket) ? new(true) : new(WaitAsync(ticket, beat, callerLeft));

    private async Task<bool> WaitAsync(Ticket ticket, Func<ValueTask> beat, CancellationToken callerLeft)
    {
        var grant = ticket.Grant;
        var queue = ticket.Queue;
        var startedAt = time.GetTimestamp();
        if (!room.TryCount(grant.Request.Body, grant.Hold.KeyId))
        {
            return false;
        }

        telemetry.Queued(grant);
        var answer = queue.Enqueue(ticket);
        using (callerLeft.Register(() => queue.Withdraw(ticket)))
        {
            while (!answer.IsCompleted)
            {
                await ((Task)answer)
                    .WaitAsync(options.Heartbeat / 5, time, CancellationToken.None)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (!answer.IsCompleted)
                {
                    await beat();
                }
            }
        }

        telemetry.Dequeued(grant, time.GetElapsedTime(startedAt));
        return await answer;
    }
}
