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

    private static readonly int[] Percents = [50, 80, 95];

    private string Name => NameOf(standing.Workshop);

    /// <summary>Short enough that no service's limit cuts off what follows it.</summary>
    public static string NameOf(Workshop workshop) => Wording.Line(workshop.Name, 200);

    /// <summary>Whether the older alert would mislead if it arrived after the newer.</summary>
    public static bool Outdates(AlertRow newer, AlertRow older) =>
        newer.Type is ProviderAlerts.Failing or ProviderAlerts.Recovered
            ? older.Type is ProviderAlerts.Failing or ProviderAlerts.Recovered
                && (ProviderAlerts.ModelOf(newer) is not { } model || (ProviderAlerts.ModelOf(older) ?? model) == model)
            : older.Type == newer.Type;

    /// <summary>Of several marks that were passed at once, only the highest is told.</summary>
    /// <param name="hasEnded">Whether calls are being refused for the cap.</param>
    public IEnumerable<Alert> OfSpend(bool hasEnded)
    {
        var pool = standing.Pool;
        var figures =
            $"{Nanos.Format(pool.SpentNanos)} of {Nanos.Format(pool.CapNanos)}{Wording.Refills(standing.Workshop.CapReset)}";
        if (pool.SpentNanos == 0)
        {
            return [];
        }

        if (hasEnded)
        {
            var end = $"{pool.Window} end {pool.CapNanos}";
            return IsNew(Spend, end)
                ? [new(Spend, end, $"{Name} has reached its cap, and calls are refused: {figures}.")]
                : [];
        }

        var percent = Percents.LastOrDefault(mark => pool.SpentNanos >= pool.CapNanos * mark / 100);
        return percent > 0 && IsNews(percent)
            ? [new(Spend, $"{pool.Window} {percent}", $"{Name} has spent {percent}% of its cap: {figures}.")]
            : [];
    }

    public IEnumerable<Alert> OfPlaces() =>
        standing is { KeysLeft: 0, Places: > 0 and var places } && IsNew(Full, $"{places}")
            ?
            [
                new(
                    Full,
                    $"{places}",
                    $"{Name} is full: {Wording.Count(standing.KeysIssued, "key")} out, and no place left."
                ),
            ]
            : [];

    public IEnumerable<Alert> OfProvider(ProviderStanding provider) =>
        new ProviderAlerts(Name, earlier, now).Of(provider);

    /// <summary>After a raise of the cap, a percentage is news again only if its amount is above the spend announced so far.</summary>
    private bool IsNews(int percent)
    {
        var pool = standing.Pool;
        var ofPeriod = earlier
            .Where(alert =>
                alert.Type == Spend && alert.Subject.StartsWith($"{pool.Window} ", StringComparison.Ordinal)
            )
            .ToList();
        var isHighest = ofPeriod.TrueForAll(alert =>
            Percents.Any(lower => lower < percent && alert.Subject == $"{pool.Window} {lower}")
        );
        return isHighest || ofPeriod.TrueForAll(alert => alert.SpentNanos < pool.CapNanos * percent / 100);
    }

    private bool IsNew(string type, string subject) =>
        !earlier.Any(alert => alert.Type == type && alert.Subject == subject);
}
