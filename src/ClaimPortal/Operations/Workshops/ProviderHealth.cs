using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <param name="Model">Null where it is the account, and so every model.</param>
/// <param name="Cause">In Minter's words, with nothing that a caller or the provider wrote.</param>
public sealed record Outage(string? Model, string Cause, int Calls, string LastRequestId, DateTimeOffset LastAt);

/// <param name="LastAnswerId">Of the latest request that was answered.</param>
internal sealed record ProviderStanding(IReadOnlyList<Outage> Outages, string? LastAnswerId);

/// <summary>Tells from the latest requests whether the provider is failing, so that every node says the same.</summary>
internal sealed class ProviderHealth(Database database, TimeProvider time)
{
    /// <summary>How many failures in a row make an outage. For a refused account or a spent quota, one is enough.</summary>
    public const int InARow = 3;

    private const int Looked = 200;
    private const string Account = RefusalCodes.UpstreamAccount;
    private const string Quota = RefusalCodes.UpstreamQuota;

    public async Task<ProviderStanding> ReadAsync(Workshop workshop)
    {
        var latest = await database.ReadAsync(db =>
            db.Set<UsageRow>()
                .Where(row => row.Workshop == workshop.Slug && row.KeyId != Ledger.Shared.LostNodeBook.KeyId)
                .OrderByDescending(row => row.Id)
                .Take(Looked)
                .Select(row => new Call(
                    row.Id,
                    row.KeyId,
                    row.Model,
                    row.SettledAt,
                    row.Outcome,
                    row.UpstreamStatus,
                    db.Set<RefusalRow>().FirstOrDefault(refusal => refusal.KeyId == row.KeyId && refusal.Id == row.Id)
                ))
                .ToListAsync()
        );

        // A call that its caller got wrong or abandoned says nothing about the provider, and is left out.
        var since = time.GetUtcNow().AddDays(-1);
        var telling = latest.FindAll(call => call.At > since && (call.HasFailed || call.IsAnswered));

        // With several providers, a refused account affects only that provider's models.
        var isAlone = !workshop.Upstreams().Skip(1).Any();
        List<Call> refused =
        [
            .. telling.TakeWhile(call => isAlone && call.HasFailed).Where(call => call.Refusal?.Code == Account),
        ];
        var byModel =
            from calls in telling.GroupBy(call => call.Model)
            let failed = calls
                .TakeWhile(call => call.HasFailed)
                .Where(call => !isAlone || call.Refusal?.Code != Account)
                .ToList()
            where
                (failed.Count >= InARow || failed is [{ Refusal.Code: Account or Quota }, ..])
                && workshop.FindModel(calls.Key) is not null
            // One caller's flagged prompt or stale response id can cause 403 or 404, so those count only when several keys get them.
            where failed.Exists(call => call.Status is not (403 or 404) || call.KeyId != failed[0].KeyId)
            orderby calls.Key
            select OutageOf(workshop, calls.Key, failed);
        return new(
            refused.Count > 0 ? [OutageOf(workshop, null, refused)] : [.. byModel],
            telling.Find(call => call.IsAnswered)?.Id
        );
    }

    private static Outage OutageOf(Workshop workshop, string? model, List<Call> failed) =>
        new(model, CauseOf(workshop, failed[0]), failed.Count, failed[0].Id, failed[0].At);

    private static string CauseOf(Workshop workshop, Call call) =>
        call switch
        {
            { Refusal.Code: RefusalCodes.UpstreamPrice } =>
                $"{workshop.UpstreamOf(workshop.FindModel(call.Model)).Profile.Title} has no endpoint at the file's prices. "
                    + "`minter check --live` shows the ones to write.",

            // A node that still runs an earlier release stores no cause.
            { Refusal: { Code: Account or Quota or RefusalCodes.UpstreamUnavailable } row } => row.Cause ?? row.Message,
            { Status: 429 } => "The provider is limiting the workshop's requests for longer than they can wait.",
            { Status: 404 } => "The provider knows no such model or route (status 404).",
            { Status: < 400 } => "The provider reports an error before any output.",
            _ => $"The provider answers with status {call.Status}.",
        };

    private sealed record Call(
        string Id,
        string KeyId,
        string Model,
        DateTimeOffset At,
        Outcome Outcome,
        int Status,
        RefusalRow? Refusal
    )
    {
        public bool HasFailed =>
            Refusal?.Code is Account or Quota or RefusalCodes.UpstreamUnavailable or RefusalCodes.UpstreamPrice
            || (
                Outcome == Outcome.Failed
                && Status is 200 or 403 or 404 or 408 or 429 or >= 500
                && Refusal?.Code != RefusalCodes.UpstreamRoute
            );

        public bool IsAnswered => !HasFailed && Status != 0 && Outcome is not (Outcome.Failed or Outcome.Unanswered);
    }
}
