using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Alerts;

namespace Minter.ClaimPortal.Alerts;

/// <param name="Subject">Tells apart the alerts of one type.</param>
internal sealed record Alert(string Type, string Subject, string Text);

/// <summary>Which alerts a workshop's standing calls for, given those that were raised before.</summary>
/// <param name="earlier">Oldest first.</param>
internal sealed class AlertRules(ClaimStanding standing, IReadOnlyList<AlertRow> earlier, DateTimeOffset now)
{
    private const string Spend = "workshop.spend";
    private const string Full = "workshop.full";
    private const string Failing = "provider.failing";
    private const string Recovered = "provider.recovered";

    /// <summary>A provider that comes and goes must not flood the channel.</summary>
    private const int OutagesAnHour = 3;

    private static readonly int[] Percents = [50, 80, 95];

    /// <param name="hasEnded">Whether calls are being refused for the cap.</param>
    public IEnumerable<Alert> OfSpend(bool hasEnded)
    {
        var pool = standing.Pool;
        var name = standing.Workshop.Name;
        var figures =
            $"{Nanos.Format(pool.SpentNanos)} of {Nanos.Format(pool.CapNanos)}{Wording.Refills(standing.Workshop.CapReset)}";
        var ofPeriod = earlier.Where(alert =>
            alert.Type == Spend && alert.Subject.StartsWith($"{pool.Window} ", StringComparison.Ordinal)
        );
        var toldOf = ofPeriod.Select(alert => alert.SpentNanos).DefaultIfEmpty().Max();
        foreach (var percent in Percents)
        {
            // After a raise of the cap, a percentage is announced again only if its amount is above the spend announced so far.
            var mark = pool.CapNanos * percent / 100;
            var subject = $"{pool.Window} {percent}";
            if (pool.SpentNanos > 0 && pool.SpentNanos >= mark && (mark > toldOf || IsNew(Spend, subject)))
            {
                yield return new(Spend, subject, $"{name} has spent {percent}% of its cap: {figures}.");
            }
        }

        if (hasEnded && pool.SpentNanos > 0 && $"{pool.Window} end {pool.CapNanos}" is var end && IsNew(Spend, end))
        {
            yield return new(Spend, end, $"{name} has reached its cap, and calls are refused: {figures}.");
        }
    }

    public IEnumerable<Alert> OfPlaces() =>
        standing is { KeysLeft: 0, Places: > 0 and var places } && IsNew(Full, $"{places}")
            ?
            [
                new(
                    Full,
                    $"{places}",
                    $"{standing.Workshop.Name} is full: {Wording.Count(standing.KeysIssued, "key")} out, and no place left."
                ),
            ]
            : [];

    /// <summary>
    /// The subject is the id of the request behind the alert, so a node with an older reading cannot reverse a newer alert.
    /// </summary>
    public IEnumerable<Alert> OfProvider(ProviderStanding provider)
    {
        var name = standing.Workshop.Name;
        var last = earlier.LastOrDefault(alert => alert.Type is Failing or Recovered);
        bool IsLater(string? id) => string.CompareOrdinal(id, last?.Subject) > 0;
        if (last?.Type == Failing)
        {
            return provider.Outages.Count == 0 && IsLater(provider.LastAnswerId)
                ? [new(Recovered, provider.LastAnswerId!, $"The provider of {name} is answering again.")]
                : [];
        }

        var lately = earlier.Count(alert => alert.Type == Failing && alert.At > now.AddHours(-1));
        return
            provider.Outages.FirstOrDefault(outage => IsLater(outage.LastRequestId)) is { } found
            && lately < OutagesAnHour
            ?
            [
                new(
                    Failing,
                    found.LastRequestId,
                    $"The provider of {name} is failing{(found.Model is null ? "" : $" for {found.Model}")}. {found.Cause}"
                ),
            ]
            : [];
    }

    private bool IsNew(string type, string subject) =>
        !earlier.Any(alert => alert.Type == type && alert.Subject == subject);
}
