using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Money;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;

namespace Minter.Bench.Faults;

/// <summary>Plays the organizer, who corrects the estimate for a lost node to what the provider's bill shows to be missing.</summary>
internal sealed class Reviewer(Deployment deployment, BillingProvider provider)
{
    public long AssumedNanos { get; private set; }

    public List<string> Violations { get; } = [];

    /// <summary>Every id ends in a mark of the process that made it.</summary>
    public static string ProcessOf(string id) => id[^10..];

    /// <summary>True if there was an estimate to correct.</summary>
    public async Task<bool> ReviewAsync()
    {
        try
        {
            return await CorrectAllAsync();
        }
        catch (LedgerUnavailableException)
        {
            // A crash of PostgreSQL leaves dead connections in the pool, which the first failure clears.
            return await CorrectAllAsync();
        }
    }

    private async Task<bool> CorrectAllAsync()
    {
        var estimates = await deployment.Database.ReadAsync(db =>
            db.Set<UsageRow>()
                .Where(row => row.KeyId == LostNodeBook.KeyId && row.Outcome == Outcome.Estimated)
                .ToListAsync()
        );
        foreach (var estimate in estimates)
        {
            // A node that was only late takes its estimate back by itself.
            var process = ProcessOf(estimate.Id);
            if ((await Task.WhenAll(deployment.Nodes.Select(ProcessOfAsync))).Contains(process))
            {
                continue;
            }

            var recorded = await deployment.Database.ReadAsync(db =>
                db.Set<UsageRow>().Select(row => row.Id).Where(id => id.EndsWith(process)).ToHashSetAsync()
            );
            var missing = provider
                .Bills.Where(bill => ProcessOf(bill.Key) == process && !recorded.Contains(bill.Key))
                .Sum(bill => bill.Value.Nanos);
            if (missing > estimate.CostNanos)
            {
                Violations.Add(
                    $"A lost node had spent {Nanos.FormatExact(missing)}, and only {Nanos.FormatExact(estimate.CostNanos)} was assumed."
                );
            }

            AssumedNanos += await deployment.TryCorrectEstimateAsync(estimate.Id, missing) ? estimate.CostNanos : 0;
        }

        return estimates.Count > 0;
    }

    private static async Task<string> ProcessOfAsync(ServedNode node)
    {
        using var client = node.Client();
        return ProcessOf((await client.GetAsync("/v1/key")).Header("x-minter-request-id")!);
    }
}
