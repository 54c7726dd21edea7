using System.Diagnostics;
using Minter.Ledger.Money;
using Minter.Ledger.Usage;

namespace Minter.Bench.Faults;

public sealed record FaultPlan(FaultSet Set, int Seed, int Requests, int Faults);

/// <summary>Spends a whole workshop under faults that are spread over the run, then compares the books with the provider's.</summary>
public static class FaultRun
{
    private const int CallsPerKey = 200;
    private const long KeyNanos = CallsPerKey * BillingProvider.UsualNanos;

    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(30);

    public static async Task<FaultReport> RunAsync(FaultPlan plan)
    {
        var provider = new BillingProvider();
        await using var server = await Loopback.ServeAsync(provider.AnswerAsync);
        await using var saboteur = new Saboteur(plan.Set, plan.Seed);

        // The keys can spend more than the cap, so both kinds of limit are reached.
        var capNanos = plan.Requests * BillingProvider.UsualNanos * 11 / 10;
        var yaml = Deployment.Yaml(
            $"{server.Urls.First()}/v1",
            Nanos.ToDollars(KeyNanos),
            Nanos.ToDollars(capNanos),
            "input_overhead_tokens: 0"
        );
        await using var deployment = await Deployment.StartAsync(
            await saboteur.PrepareAsync(yaml) with
            {
                Variables = new()
                {
                    ["MINTER_LEASE_SECONDS"] = "5",
                    ["MINTER_UPSTREAM_TIMEOUT_SECONDS"] = "2",
                    ["MINTER_REQUEST_TIMEOUT_SECONDS"] = "4",
                    ["MINTER_CALLER_STALL_SECONDS"] = "1",
                },
            }
        );
        using var crowd = new Crowd(
            deployment,
            await deployment.MintAsync((int)(capNanos / KeyNanos * 3 / 2) + 16),
            plan.Seed
        );

        var clock = Stopwatch.StartNew();
        using var deadline = new CancellationTokenSource(Deadline);
        List<string> faults = [];
        int DueAt(int fault) => (int)((long)plan.Requests * fault / plan.Faults);
        crowd.MayCall = () => faults.Count == plan.Faults || provider.Bills.Count < DueAt(faults.Count + 1);
        var calling = crowd.RunAsync(deadline.Token);
        while (faults.Count < plan.Faults && !calling.IsCompleted)
        {
            // A tenth into its share of the calls, so that the rest of them run under the fault.
            await Task.Delay(10);
            if (provider.Bills.Count >= DueAt(faults.Count) + (DueAt(1) / 10))
            {
                crowd.FaultBeganAt = Stopwatch.GetTimestamp();
                faults.Add(await saboteur.StrikeAsync(deployment, provider, yaml));
            }
        }

        await calling;
        var rows = await deployment.SettledRowsAsync();
        return Judge(plan, capNanos, provider, rows, await deployment.AuditAsync()) with
        {
            Faults = faults,
            Answered = crowd.Answered,
            SpentKeys = crowd.SpentKeys,
            OutageAnswers = [.. crowd.OutageAnswers],
            Duration = clock.Elapsed,
        };
    }

    private static FaultReport Judge(
        FaultPlan plan,
        long capNanos,
        BillingProvider provider,
        List<UsageRow> rows,
        Ended audit
    )
    {
        var (byId, bills) = (rows.ToDictionary(row => row.Id), provider.Bills);
        var billed = bills.Values.Sum(bill => bill.Nanos);
        var lost = bills.Sum(bill =>
            Math.Max(0, bill.Value.Nanos - (byId.GetValueOrDefault(bill.Key)?.CostNanos ?? 0))
        );
        var keysOver = bills.Values.GroupBy(bill => bill.Key, bill => bill.Nanos).Count(key => key.Sum() > KeyNanos);
        var unequal = rows.Count(row =>
            row.Outcome != Outcome.Estimated && row.CostNanos != bills.GetValueOrDefault(row.Id).Nanos
        );
        var mayLose = plan.Set == FaultSet.EmptiedRedisAndNode;
        (bool IsBroken, string Rule)[] rules =
        [
            (billed - (mayLose ? lost : 0) > capNanos, "The bill is above the workshop's cap."),
            (keysOver > 0 && !mayLose, $"The bill of {keysOver} keys is above their limit."),
            (lost > 0 && !mayLose, "Billed requests are missing from the ledger, or charged too little."),
            (unequal > 0, $"{unequal} requests that are not estimates differ from their bill."),
            (audit.ExitCode != 0, $"The audit failed: {audit.Out} {audit.Error}"),
            (bills.Count < plan.Requests, $"Only {bills.Count} requests reached the provider."),
        ];
        var estimates = rows.FindAll(row => row.Outcome == Outcome.Estimated);
        return new(
            plan,
            bills.Count,
            capNanos,
            billed,
            rows.Sum(row => row.CostNanos),
            estimates.Count,
            lost,
            [.. rules.Where(rule => rule.IsBroken).Select(rule => rule.Rule)]
        );
    }
}
