using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Tells from the last day's requests, ended and running, whether the provider is failing. Every node says the same.</summary>
internal sealed class ProviderHealth(Database database, IProviderLoad load, KeyBook keys, TimeProvider time)
{
    /// <summary>What is dated later than this from now is from a clock that ran ahead, and says nothing of the present.</summary>
    public static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(1);

    private const int LookedOfEachModel = 100;

    private readonly ConcurrentDictionary<(string Slug, string Model), Reading> _readings = new();

    public async Task<ProviderStanding> ReadAsync(Workshop workshop)
    {
        var now = time.GetUtcNow();
        var silent = await load.ReadSilentAsync(workshop.Slug);
        var calls = await database.ReadAsync(db => LatestAsync(db, workshop.Slug, now));

        // A stream that its caller gave up on has a status of success, and was not answered.
        var abandoned = silent.Where(call => call.Waited < call.Age).Select(call => call.Id).ToHashSet();
        calls.RemoveAll(call => abandoned.Contains(call.Id));
        var ended = calls.Select(call => call.Id).ToHashSet();
        var rules = new OutageRules(workshop, calls, await keys.CountIssuedAsync(workshop.Slug), now);
        return new(
            rules.Find([.. silent.Where(call => !ended.Contains(call.Id))]),
            calls
                .Where(call => call.IsAnswered)
                .DistinctBy(call => call.Model)
                .ToDictionary(call => call.Model, call => call.Id)
        );
    }

    /// <summary>Newest first. Each model has its own share, so that a busy one does not push out another's failures.</summary>
    private async Task<List<EndedCall>> LatestAsync(LedgerDb db, string slug, DateTimeOffset now)
    {
        var firstDay = now.AddDays(-2);
        var models = await db.Set<UsageDay>()
            .Where(day => day.Workshop == slug && day.KeyId == UsageTotals.WholeWorkshop && day.Day > firstDay)
            .GroupBy(day => day.Model)
            .Select(days => new { Id = days.Key, Requests = days.Sum(day => day.Requests) })
            .ToListAsync();
        List<EndedCall> calls = [];
        foreach (var model in models)
        {
            // Finding a seldom used model's rows means passing all the others, so it is done again only for news, or each minute.
            var stamp = (model.Requests, Minute: now.ToUnixTimeSeconds() / 60);
            if (!_readings.TryGetValue((slug, model.Id), out var reading) || reading.Stamp != stamp)
            {
                reading = _readings[(slug, model.Id)] = new(stamp, await OfModelAsync(db, slug, model.Id, now));
            }

            calls.AddRange(reading.Calls);
        }

        // A refusal is written after its usage row, so these are always read anew.
        var keyIds = calls.Select(call => call.KeyId).Distinct().ToList();
        var ids = calls.ConvertAll(call => call.Id);
        var refusals = await db.Set<RefusalRow>()
            .Where(row => keyIds.Contains(row.KeyId) && ids.Contains(row.Id))
            .ToDictionaryAsync(row => row.Id);
        return
        [
            .. calls
                .OrderByDescending(call => call.Id, StringComparer.Ordinal)
                .Select(call => call with { Refusal = refusals.GetValueOrDefault(call.Id) }),
        ];
    }

    private static Task<List<EndedCall>> OfModelAsync(LedgerDb db, string slug, string model, DateTimeOffset now)
    {
        var first = SortableId.FirstAt("req_", now.AddDays(-1));
        var last = SortableId.FirstAt("req_", now + ClockSkew);
        return db.Set<UsageRow>()
            .Where(row => row.Workshop == slug && row.Id.CompareTo(first) > 0 && row.Id.CompareTo(last) < 0)
            .Where(row => row.Model == model && row.KeyId != Ledger.Shared.LostNodeBook.KeyId)
            .OrderByDescending(row => row.Id)
            .Take(LookedOfEachModel)
            .Select(row => new EndedCall(row.Id, row.KeyId, row.Model, row.SettledAt, row.Outcome, row.UpstreamStatus))
            .ToListAsync();
    }

    private sealed record Reading((long Requests, long Minute) Stamp, List<EndedCall> Calls);
}
