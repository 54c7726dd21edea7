using Minter.Ledger;
using Minter.Ledger.ProviderLoad;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Tells a provider's outage from one caller's trouble, by statuses, codes and who was hit.</summary>
/// <param name="calls">Newest first.</param>
/// <param name="liveKeys">How many keys the workshop has.</param>
internal sealed class OutageRules(Workshop workshop, List<EndedCall> calls, int liveKeys, DateTimeOffset now)
{
    /// <summary>How many failures in a row make an outage. For a refused account or a spent quota, one is enough.</summary>
    private const int InARow = 3;

    private const string Account = RefusalCodes.UpstreamAccount;
    private const string Quota = RefusalCodes.UpstreamQuota;

    /// <summary>Leaves the nodes a few seconds to report, so that it shows within two minutes.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(110);

    public List<Outage> Find(IReadOnlyList<SilentCall> silent)
    {
        var failing = OfFailures();
        return failing.Exists(outage => outage.Model is null)
            ? failing
            :
            [
                .. failing,
                .. OfSilence([.. silent.Where(call => !failing.Exists(other => other.Model == call.Model))]),
            ];
    }

    private List<Outage> OfFailures()
    {
        // With several providers, whatever one of them does affects only its own models.
        var isAlone = !workshop.Upstreams().Skip(1).Any();
        var ofAll = isAlone ? SinceLastAnswer(calls) : [];
        if (ofAll.FindAll(call => call.Refusal?.Code == Account) is [_, ..] refused)
        {
            return [OutageOf(null, refused)];
        }

        // A quota or a price is one model's own.
        var shared = Telling(ofAll.FindAll(call => call.Refusal?.Code is not (Quota or RefusalCodes.UpstreamPrice)));
        if (shared.DistinctBy(call => call.Model).Count() > 1)
        {
            return [OutageOf(null, shared)];
        }

        return
        [
            .. from ofModel in calls.GroupBy(call => call.Model)
            where workshop.FindModel(ofModel.Key) is not null
            let failed = Telling(SinceLastAnswer(ofModel).FindAll(call => !isAlone || call.Refusal?.Code != Account))
            where failed.Count > 0
            select OutageOf(ofModel.Key, failed),
        ];
    }

    /// <summary>Those of a run of failures that show an outage, if any do.</summary>
    private List<EndedCall> Telling(List<EndedCall> failed)
    {
        var faults = failed.FindAll(call => call.IsFault);
        if (faults.Find(call => call.Refusal?.Code is Account or Quota) is { } certain)
        {
            return faults.FindAll(call => call.Refusal?.Code == certain.Refusal!.Code);
        }

        // One prompt can make a provider fail. It cannot make it unreachable, or redirect.
        var isNobodys = faults.Count(call => call.Status is 0 or (>= 300 and < 400)) >= InARow;
        if (faults.Count >= InARow && (isNobodys || KeysIn(faults) >= Math.Min(2, liveKeys)))
        {
            return faults;
        }

        // Two people often get a request wrong at the same time, but seldom into a 403 or a 404.
        var everybody = Math.Clamp(liveKeys, 2, InARow);
        int KeysNeeded(EndedCall call) =>
            call is { Status: 403 or 404, Refusal: not { Code: RefusalCodes.UpstreamRoute } } ? 2 : everybody;
        return failed
            .Where(call => call.IsRejected)
            .GroupBy(call => call.Status)
            .Select(alike => alike.ToList())
            .FirstOrDefault(alike => alike.Count >= InARow && KeysIn(alike) >= KeysNeeded(alike[0]))
            ?? [];
    }

    /// <summary>One call alone may be a long answer, and so may any while its model answers others.</summary>
    private IEnumerable<Outage> OfSilence(List<SilentCall> silent)
    {
        var answered = calls.FindAll(call => call.IsAnswered);
        List<SilentCall> unanswered =
        [
            .. from ofModel in silent.GroupBy(call => call.Model)
            let left = ofModel
                .Where(call => !answered.Exists(other => other.Model == call.Model && Clears(other, call)))
                .ToList()
            where left is not [var lone] || !answered.Exists(other => Clears(other, lone))
            from call in left
            select call,
        ];
        if (unanswered.Count < 2)
        {
            yield break;
        }

        var longest = unanswered.Max(call => call.Age);
        var sinceAnyoneWaited = unanswered.Min(call => call.Age - call.Waited);
        if (longest - sinceAnyoneWaited >= LongestSilence)
        {
            var minutes = Math.Round(longest.TotalMinutes);
            var upTo = unanswered.TrueForAll(call => Math.Round(call.Age.TotalMinutes) == minutes) ? "" : "up to ";
            var models = unanswered.Select(call => call.Model).Distinct().ToList();
            yield return new(
                OutageKind.Silent,
                models is [var only] ? only : null,
                $"{Wording.Count(unanswered.Count, "call")} have had no answer for {upTo}{minutes} min.",
                unanswered.Count,
                unanswered.Select(call => call.Id).Max(StringComparer.Ordinal)!,
                now - sinceAnyoneWaited
            )
            {
                AnsweringModel = AnsweringSince(
                    unanswered.Select(call => call.Id).Min(StringComparer.Ordinal)!,
                    models
                ),
            };
        }
    }

    /// <summary>Whether the provider has answered a later call, or has lately answered any during this one's wait.</summary>
    private bool Clears(EndedCall answer, SilentCall waiting) =>
        string.CompareOrdinal(answer.Id, waiting.Id) > 0
        || (answer.At > now - LongestSilence && answer.At > SortableId.TimeOf(waiting.Id));

    private Outage OutageOf(string? model, List<EndedCall> failed) =>
        new(KindOf(failed[0]), model, CauseOf(failed[0]), failed.Count, failed[0].Id, failed[0].At)
        {
            AnsweringModel = AnsweringSince(failed[^1].Id, [.. failed.Select(call => call.Model)]),
        };

    private string? AnsweringSince(string requestId, List<string> failingModels) =>
        calls
            .Where(call => call.IsAnswered || call.IsFault || call.IsRejected)
            .DistinctBy(call => call.Model)
            .FirstOrDefault(latest =>
                latest.IsAnswered
                && string.CompareOrdinal(latest.Id, requestId) > 0
                && !failingModels.Contains(latest.Model)
                && workshop.FindModel(latest.Model) is not null
            )
            ?.Model;

    private static List<EndedCall> SinceLastAnswer(IEnumerable<EndedCall> newestFirst) =>
        [.. newestFirst.TakeWhile(call => !call.IsAnswered)];

    private static int KeysIn(List<EndedCall> failed) => failed.DistinctBy(call => call.KeyId).Count();

    private static OutageKind KindOf(EndedCall call) =>
        call switch
        {
            { Refusal.Code: Account } => OutageKind.Account,
            { Refusal.Code: Quota } => OutageKind.Quota,
            { Status: 403 or 451 } => OutageKind.Forbidden,
            _ => OutageKind.Failing,
        };

    private string CauseOf(EndedCall call) =>
        call switch
        {
            { Refusal.Code: RefusalCodes.UpstreamPrice } =>
                $"{workshop.UpstreamOf(workshop.FindModel(call.Model)).Profile.Title} has no endpoint at the file's prices. "
                    + "`minter check --live` shows the ones to write.",

            // A node that still runs an earlier release stores no cause.
            {
                Refusal:
                { Code: Account or Quota or RefusalCodes.UpstreamUnavailable or RefusalCodes.UpstreamRoute } row
            } => row.Cause ?? row.Message,
            { Status: 429 } => "The provider is limiting the workshop's requests for longer than they can wait.",
            { Status: 404 } => "The provider knows no such model or route (status 404).",
            { Status: 400 or 410 or 422 } =>
                $"The provider rejects everyone's calls with status {call.Status}. The model may be retired or not served in this "
                    + "region, or all send the same mistake.",
            { Status: < 400 } => "The provider reports an error before any output.",
            _ => $"The provider answers with status {call.Status}.",
        };
}
