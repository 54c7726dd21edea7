using Minter.Gateway.Telemetry;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>
/// Tells the dashboard, the key pages and the metrics what waits in one workshop's line. A call counts from its first wait until it
/// is held or gone, also while it steps out to ask the ledger.
/// </summary>
/// <remarks>Moments are times since the line was made. The line's lock guards it.</remarks>
internal sealed class LineReport(string slug, IProviderLoad load, GatewayTelemetry telemetry)
{
    /// <summary>How often it is told. A wait that is over sooner is not worth showing.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly Dictionary<Ticket, (string Model, TimeSpan From)> _waiting = [];
    private Workshop? _shownFor;
    private TimeSpan _nextAt;

    public bool IsEmpty => _waiting.Count == 0;

    public void Add(Ticket ticket, TimeSpan now)
    {
        if (_waiting.TryAdd(ticket, (ticket.ModelId, now)))
        {
            telemetry.Queued(slug, ticket.ModelId);
        }
    }

    public void Remove(Ticket ticket, TimeSpan now)
    {
        if (_waiting.Remove(ticket, out var wait))
        {
            telemetry.Dequeued(slug, wait.Model, now - wait.From);
            Update(_shownFor, now);
        }
    }

    public void Update(Workshop? workshop, TimeSpan now)
    {
        if (_waiting.Count > 0 && now < _nextAt)
        {
            return;
        }

        _nextAt = now + Interval;
        if (workshop is not null && _waiting.Keys.Any(ticket => now - ticket.Since > Interval))
        {
            _shownFor = workshop;
            load.Report(workshop, StandingOf(_waiting.Keys, now));
        }
        else if (_shownFor is not null)
        {
            load.Report(_shownFor, default);
            _shownFor = null;
        }
    }

    private static QueueStanding StandingOf(IReadOnlyCollection<Ticket> waiting, TimeSpan now)
    {
        var forProvider = waiting.Where(ticket => ticket.Reason == WaitReason.Provider).ToList();
        return new(forProvider.Count, now - forProvider.Select(ticket => ticket.Since).Append(now).Min())
        {
            ByKey = waiting
                .GroupBy(ticket => ticket.Key.Id)
                .ToDictionary(
                    ofKey => ofKey.Key,
                    ofKey => new KeyWaiting(
                        ofKey.Count(),
                        ofKey.MinBy(ticket => (ticket.Pace is null, ticket.Since))!.Reason
                    )
                ),
        };
    }
}
