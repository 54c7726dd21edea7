using System.Diagnostics.Metrics;
using Minter.Ledger;

namespace Minter.Telemetry;

/// <summary>Each workshop's standing, read from the ledger when metrics are collected. Unlike a counter it outlives a restart.</summary>
internal sealed class BalanceGauges : IDisposable
{
    private readonly Meter _meter = new(Signals.Ledger);
    private readonly ILedger _ledger;
    private readonly WorkshopCatalog _catalog;

    public BalanceGauges(ILedger ledger, WorkshopCatalog catalog)
    {
        _ledger = ledger;
        _catalog = catalog;
        _meter.CreateObservableGauge(
            "minter.workshop.cap_usd",
            () => Observe(status => status.CapNanos),
            description: "The workshop's cap."
        );
        _meter.CreateObservableGauge(
            "minter.workshop.spent_usd",
            () => Observe(status => status.SpentNanos),
            description: "Spent in the cap's current period, over all nodes."
        );
        _meter.CreateObservableGauge(
            "minter.workshop.held_usd",
            () => Observe(status => status.HeldNanos),
            description: "Held for running requests, over all nodes."
        );
    }

    public void Dispose() => _meter.Dispose();

    private List<Measurement<double>> Observe(Func<WorkshopStatus, long> nanos)
    {
        try
        {
            // A gauge's callback cannot await. The ledger answers from memory, or from Redis within its short timeout.
            return !_ledger.IsReady
                ? []
                :
                [
                    .. _catalog
                        .All.Where(workshop => workshop.Can.MeterCalls)
                        .Select(workshop => new Measurement<double>(
                            (double)
                                Nanos.ToDollars(
                                    nanos(_ledger.ReadWorkshopAsync(workshop).AsTask().GetAwaiter().GetResult())
                                ),
                            KeyValuePair.Create<string, object?>("minter.workshop", workshop.Slug)
                        )),
                ];
        }
        catch (LedgerUnavailableException)
        {
            return [];
        }
    }
}
