using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger;
using Minter.Ledger.Alerts;

namespace Minter.ClaimPortal.Alerts;

/// <summary>Which alerts make the webhook's last word on the provider true, given those that were raised before.</summary>
/// <remarks>
/// A subject is the id of the request behind the alert, so that a node with an older reading cannot reverse a newer alert. A space and a
/// model follow, unless it is about all of them.
/// </remarks>
/// <param name="earlier">Oldest first.</param>
internal sealed class ProviderAlerts(string workshopName, IReadOnlyList<AlertRow> earlier, DateTimeOffset now)
{
    public const string Failing = "provider.failing";
    public const string Recovered = "provider.recovered";

    /// <summary>After more than this, good news waits, so that a provider that comes and goes does not flood the channel.</summary>
    private const int OutagesAnHour = 3;

    private const int QuietMinutes = 10;

    private readonly List<AlertRow> _told = [.. earlier.Where(alert => alert.Type is Failing or Recovered)];

    private List<AlertRow> OfLastHour =>
        _told.FindAll(alert =>
            alert.Type == Failing && alert.At > now.AddHours(-1) && alert.At < now + ProviderHealth.ClockSkew
        );

    public IEnumerable<Alert> Of(ProviderStanding provider) => OfOutages(provider).Concat(OfRecoveries(provider));

    private IEnumerable<Alert> OfOutages(ProviderStanding provider)
    {
        var unsteady =
            OfLastHour.Count < OutagesAnHour
                ? ""
                : $" It comes and goes, so for the next {QuietMinutes} minutes only the dashboard says when it answers.";
        return provider
            .Outages.Where(IsNews)
            .Select(outage => new Alert(
                Failing,
                SubjectOf(outage.LastRequestId, outage.Model),
                $"The provider of {workshopName} is failing{For(outage.Model)}. {outage.Cause}{unsteady}"
            ));
    }

    private bool IsNews(Outage outage) =>
        LastWordOn(outage.Model) is not { } last
        || (last.Type == Recovered && string.CompareOrdinal(outage.LastRequestId, RequestOf(last)) > 0);

    private IEnumerable<Alert> OfRecoveries(ProviderStanding provider)
    {
        var isQuiet = OfLastHour is { Count: > OutagesAnHour } lately && lately[^1].At > now.AddMinutes(-QuietMinutes);
        var open = _told.FindAll(alert => alert.Type == Failing && LastWordOn(ModelOf(alert)) == alert);
        if (isQuiet || open.Count == 0 || provider.Outages.Any(outage => outage.Model is null))
        {
            return [];
        }

        var failing = provider.Outages.Select(outage => outage.Model).ToList();

        // A restart forgets the calls that hung, so the lack of an outage is not enough: a model must itself have answered.
        bool HasAnswered(AlertRow alert) => Ends(provider.LastAnswerIds.GetValueOrDefault(ModelOf(alert)!), alert);
        if (open.Exists(alert => ModelOf(alert) is null) || (failing.Count == 0 && open.TrueForAll(HasAnswered)))
        {
            var except = failing.Count == 0 ? "" : $", but not for {string.Join(", ", failing)}";
            var answer = provider.LastAnswerIds.Values.Max(StringComparer.Ordinal);
            return open.TrueForAll(alert => Ends(answer, alert))
                ? [new(Recovered, answer!, $"The provider of {workshopName} is answering again{except}.")]
                : [];
        }

        return
        [
            .. from alert in open
            let model = ModelOf(alert)!
            where !failing.Contains(model) && HasAnswered(alert)
            select new Alert(
                Recovered,
                SubjectOf(provider.LastAnswerIds[model], model),
                $"The provider of {workshopName} is answering again{For(model)}."
            ),
        ];
    }

    private AlertRow? LastWordOn(string? model) =>
        _told.FindLast(alert => ModelOf(alert) is not { } named || named == model);

    /// <summary>The request behind the alert may itself be answered in the end, if the provider was only silent.</summary>
    private bool Ends(string? answerId, AlertRow alert) => string.CompareOrdinal(answerId, RequestOf(alert)) >= 0;

    /// <summary>No request would come after an id from a clock that ran ahead, so such an id stands for a moment ago.</summary>
    private string RequestOf(AlertRow alert)
    {
        var id = alert.Subject.Split(' ')[0];
        return string.CompareOrdinal(id, SortableId.FirstAt("req_", now + ProviderHealth.ClockSkew)) < 0
            ? id
            : SortableId.FirstAt("req_", now - ProviderHealth.ClockSkew);
    }

    public static string? ModelOf(AlertRow alert) => alert.Subject.Split(' ', 2).ElementAtOrDefault(1);

    private static string SubjectOf(string requestId, string? model) => $"{requestId} {model}".TrimEnd();

    private static string For(string? model) => model is null ? "" : $" for {model}";
}
