using System.Diagnostics;
using Minter.Ledger.Money;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;

namespace Minter.Bench.Faults;

public sealed record FaultPlan(FaultSet Set, int Seed, int Requests, int Faults)
{
    /// <summary>Leaves room for the estimates. The keys can spend more than this, so both kinds of limit are reached.</summary>
    public long CapNanos => ((Requests * 102L / 100) + 1000) * BillingProvider.UsualNanos;
}

/// <summary>Spends a whole workshop under faults that are spread over the run, then compares the books with the provider's.</summary>
public static class FaultRun
{
    private const int CallsPerKey = 200;
    private const long KeyNanos = CallsPerKey * BillingProvider.UsualNanos;
    private const long GroupNanos = KeyNanos * 3 / 2;

    /// <summary>A shorter run ends while a node is still warming up, so its memory is reported and not judged.</summary>
    private const int RequestsToJudgeMemory = 50_000;

    private static readonly TimeSpan Deadline = TimeSpan.FromHours(1);

    public static async Task<FaultReport> RunAsync(FaultPlan plan, TextWriter? progress = null)
    {
        var provider = new BillingProvider();
        await using var server = await Loopback.ServeAsync(provider.AnswerAsync);
        var yaml = Deployment.Yaml(
            $"{server.Urls.First()}/v1",
            Nanos.ToDollars(KeyNanos),
            Nanos.ToDollars(plan.CapNanos),
            "input_overhead_tokens: 0",
            concurrent: Crowd.CallersOfKey - 1
        );

        // Fewer places than callers, at the provider as on each key, so that every fault finds calls waiting.
        yaml += $"\n  provider_limit: {{concurrent: {Crowd.Callers * 5 / 8}}}";
        await using var saboteur = new Saboteur(plan, provider, yaml);
        await using var deployment = await Deployment.StartAsync(
            await saboteur.PrepareAsync() with
            {
                MinterDll = typeof(SteppedClock).Assembly.Location,
                Variables = new()
                {
                    ["MINTER_LEASE_SECONDS"] = "5",
                    ["MINTER_UPSTREAM_TIMEOUT_SECONDS"] = "2",
                    ["MINTER_REQUEST_TIMEOUT_SECONDS"] = "4",
                    ["MINTER_CALLER_STALL_SECONDS"] = "1",
                },
            }
        );
        var secrets = await deployment.MintAsync((int)(plan.CapNanos / KeyNanos * 3 / 2) + 16, GroupOf);
        foreach (var group in Enumerable.Range(0, secrets.Length).Select(GroupOf).OfType<string>().Distinct())
        {
            await deployment.LimitGroupAsync(group, Nanos.ToDollars(GroupNanos));
        }

        using var crowd = new Crowd(deployment, secrets, plan.Seed);
        var reviewer = new Reviewer(deployment, provider);

        var clock = Stopwatch.StartNew();
        using var deadline = new CancellationTokenSource(Deadline);
        var (faults, megabytes) = (saboteur.Struck, new List<long>());
        int DueAt(int fault) => (int)((long)plan.Requests * fault / plan.Faults);
        crowd.MayCall = () => faults.Count == plan.Faults || provider.Answered < DueAt(faults.Count + 1);
        crowd.MayEnd = () => faults.Count == plan.Faults;
        var calling = crowd.RunAsync(deadline.Token);
        while (faults.Count < plan.Faults && !calling.IsCompleted)
        {
            // A tenth into its share of the calls, so that the rest of them run under the fault.
            await reviewer.ReviewAsync();
            if (!await ComesTrueSoonAsync(() => provider.Answered >= DueAt(faults.Count) + (DueAt(1) / 10)))
            {
                continue;
            }

            crowd.FaultBeganAt = Stopwatch.GetTimestamp();
            await saboteur.StrikeAsync(deployment, secrets);
            megabytes.Add(deployment.Nodes[^1].Program.ResidentBytes >> 20);
            if (faults.Count % 10 == 0)
            {
                progress?.WriteLine(
                    $"{plan.Set}: {faults.Count} of {plan.Faults} faults after {clock.Elapsed.TotalSeconds:F0} s, {megabytes[^1]} MB"
                );
            }
        }

        // The cap is reached with the last estimate in force, and again with what its review gives back.
        await calling;
        while (await reviewer.ReviewAsync())
        {
            await crowd.RunAsync(deadline.Token);
        }

        var rows = await deployment.SettledRowsAsync();
        var memory = (Earlier: Median(megabytes, sixth: 3), Later: Median(megabytes, sixth: 5));
        var report = Judge(plan, provider, rows, await deployment.AuditAsync());
        return report with
        {
            Faults = faults,
            SpentKeys = crowd.SpentKeys,
            AssumedNanos = reviewer.AssumedNanos,
            HeldNanos = TestWorkshop.Usd((decimal)(await deployment.WorkshopAsync())["held_usd"]!),
            Megabytes = memory,
            OutageAnswers = [.. crowd.OutageAnswers],
            Duration = clock.Elapsed,
            Violations =
            [
                .. report.Violations,
                .. saboteur.Violations.Distinct(),
                .. reviewer.Violations,
                .. plan.Requests >= RequestsToJudgeMemory && memory.Later > memory.Earlier * 6 / 5
                    ? ["Memory grew by more than a fifth."]
                    : Array.Empty<string>(),
            ],
        };
    }

    /// <summary>Half of the keys are in pairs, which are spent at the same time and have less than both keys' budgets.</summary>
    private static string? GroupOf(int key) => key % 4 < 2 ? $"pair-{key / 4}" : null;

    private static async Task<bool> ComesTrueSoonAsync(Func<bool> condition)
    {
        for (var tries = 0; tries < 100 && !condition(); tries++)
        {
            await Task.Delay(10);
        }

        return condition();
    }

    /// <summary>Of one sixth of the samples, counted from 0.</summary>
    private static long Median(List<long> samples, int sixth)
    {
        var part = samples.Skip(samples.Count * sixth / 6).Take(Math.Max(1, samples.Count / 6)).Order().ToList();
        return part.ElementAtOrDefault(part.Count / 2);
    }

    private static FaultReport Judge(FaultPlan plan, BillingProvider provider, List<UsageRow> rows, Ended audit)
    {
        var (requests, bills) = (
            rows.Where(row => row.KeyId != LostNodeBook.KeyId).ToDictionary(row => row.Id),
            provider.Bills
        );
        var billed = bills.Values.Sum(bill => bill.Nanos);
        var lost = bills
            .Where(bill => !requests.ContainsKey(bill.Key))
            .ToLookup(bill => Reviewer.ProcessOf(bill.Key), bill => bill.Value.Nanos);
        var assumed = rows.Where(row => row.KeyId == LostNodeBook.KeyId)
            .ToLookup(row => Reviewer.ProcessOf(row.Id), row => row.CostNanos);
        var known = bills.Where(bill => requests.ContainsKey(bill.Key)).Select(bill => bill.Value).ToList();
        var keysOver = known.GroupBy(bill => bill.Key, bill => bill.Nanos).Count(key => key.Sum() > KeyNanos);
        var groupsOver = known
            .GroupBy(bill => GroupOf(bill.Key), bill => bill.Nanos)
            .Count(group => group.Key is not null && group.Sum() > GroupNanos);
        var unequal = requests.Values.Count(row =>
            bills.GetValueOrDefault(row.Id).Nanos is var bill
            && (row.Outcome == Outcome.Estimated ? row.CostNanos < bill : row.CostNanos != bill)
        );
        (bool IsBroken, string Rule)[] rules =
        [
            (billed > plan.CapNanos, "The bill is above the workshop's cap."),
            (keysOver > 0, $"The bill of {keysOver} keys is above their limit, by more than was lost with a node."),
            (groupsOver > 0, $"The bill of {groupsOver} groups is above their limit."),
            (
                lost.Any(process => process.Sum() > assumed[process.Key].Sum()),
                "Billed requests are missing from the ledger, and nothing stands for them."
            ),
            (unequal > 0, $"{unequal} requests differ from their bill, or are estimated below it."),
            (audit.ExitCode != 0, $"The audit failed: {audit.Out} {audit.Error}"),
            (bills.Count < plan.Requests, $"Only {bills.Count} requests reached the provider."),
        ];
        return new(
            plan,
            bills.Count,
            plan.CapNanos,
            billed,
            rows.Sum(row => row.CostNanos),
            rows.Count(row => row.Outcome == Outcome.Estimated),
            lost.Sum(process => process.Sum()),
            [.. rules.Where(rule => rule.IsBroken).Select(rule => rule.Rule)]
        )
        {
            IsAuditClean = audit.ExitCode == 0,
        };
    }
}
