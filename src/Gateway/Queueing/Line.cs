using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Minter.Gateway.Calls;
using Minter.Gateway.Telemetry;
using Minter.Ledger;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>
/// The one place where a call waits, whether for memory, for money or for the provider. It holds no money meanwhile. Every call on
/// the node is counted here, from its headers to its end.
/// </summary>
internal sealed class Line(
    IProviderLoad load,
    WorkshopCatalog catalog,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    LedgerOptions ledger,
    IHostApplicationLifetime host,
    TimeProvider time
)
{
    /// <summary>The last eighth of the node's calls is for keys with at most this many, so that batches cannot shut them out.</summary>
    private const int FewCalls = 4;

    private readonly ConcurrentDictionary<string, WorkshopLine> _lines = new();
    private int _calls;

    /// <summary>Call <see cref="Leave"/> once the call has ended.</summary>
    /// <exception cref="RefusedException">The key or the node has too many calls.</exception>
    public Ticket Enter(GatewayCall call, Workshop workshop)
    {
        var line = _lines.GetValueOrDefault(workshop.Slug) ?? Open(workshop.Slug);
        var ticket = line.Admit(call, workshop, out var unsent, out var running);
        var most = unsent + running <= FewCalls ? options.MostCalls : options.MostCalls - (options.MostCalls / 8);
        var refusal =
            Interlocked.Increment(ref _calls) > most ? LineRefusals.OfFullNode(options.MostCalls)
            : unsent > options.MostWaitingCallsOfKey ? LineRefusals.OfFullKey(options.MostWaitingCallsOfKey)
            : null;
        if (refusal is not null)
        {
            Leave(ticket);
            throw new RefusedException(refusal);
        }

        return ticket;
    }

    public void Leave(Ticket ticket)
    {
        ticket.Line.Leave(ticket);
        Interlocked.Decrement(ref _calls);
    }

    /// <summary>Waits until the call may be tried. It may then ask for its hold, and must then be sent or put back.</summary>
    /// <exception cref="OperationCanceledException">The caller has left.</exception>
    public Task<WaitEnd> WaitToTryAsync(Ticket ticket) => WaitAsync(ticket, memory: null);

    /// <summary>Waits until the body has room.</summary>
    /// <exception cref="RefusedException">It has waited too long.</exception>
    public async Task WaitForMemoryAsync(Ticket ticket, Task memory)
    {
        if (await WaitAsync(ticket, memory) == WaitEnd.Overdue)
        {
            throw new RefusedException(LineRefusals.OfOverdue(ticket));
        }
    }

    private WorkshopLine Open(string slug) =>
        _lines.GetOrAdd(
            slug,
            new WorkshopLine(
                slug,
                catalog,
                load,
                new(slug, load, telemetry),
                new(ledger.BusyWait, options.LongestHoldBack),
                time,
                host.ApplicationStopping
            )
        );

    private async Task<WaitEnd> WaitAsync(Ticket ticket, Task? memory)
    {
        var call = ticket.Call;
        var startedAt = time.GetTimestamp();

        // The first of a line steps out to ask every moment, so none of its waits is long enough for a beat.
        await (call.Caller?.BeatAsync() ?? default);
        var end = ticket.Line.Join(ticket, isForMemory: memory is not null);
        var either = memory is null ? (Task)end : Task.WhenAny(end, memory);
        try
        {
            using var leaving = call.Http.RequestAborted.Register(() => ticket.Line.Withdraw(ticket));
            while (!either.IsCompleted)
            {
                await either
                    .WaitAsync(options.Heartbeat / 5, time)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

                // A caller that is still uploading reads nothing, and nothing says yet which filler it would skip.
                if (!either.IsCompleted && call.Caller is { } caller)
                {
                    await caller.BeatAsync();
                }
            }
        }
        finally
        {
            ticket.Line.Withdraw(ticket);
            call.Waited += time.GetElapsedTime(startedAt);
        }

        call.Http.RequestAborted.ThrowIfCancellationRequested();
        return await end;
    }
}
