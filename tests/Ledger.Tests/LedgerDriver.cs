using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Reconciling;

namespace Minter.Tests.Ledger;

internal static class LedgerDriver
{
    public static HoldRequest Request(
        this TestMinter minter,
        IssuedKey key,
        long fixedNanos,
        long perToken = 0,
        long wanted = 0
    ) =>
        new()
        {
            Id = SortableId.Next("req_", minter.Time.GetUtcNow()),
            Workshop = minter.Workshop,
            Key = new(key.Key.Id, key.Key.Workshop, KeySecret.Hash(key.Secret)),
            Model = "m",
            Endpoint = "chat",
            FixedNanos = fixedNanos,
            NanosPerOutputToken = perToken,
            WantedOutputTokens = wanted,
        };

    public static async Task<Verdict> VerdictAsync(this TestMinter minter, IssuedKey key, long nanos = 1) =>
        (await minter.Ledger.TryHoldAsync(minter.Request(key, nanos))).Verdict;

    public static async Task<Hold> HoldAsync(this TestMinter minter, IssuedKey key, long nanos)
    {
        var decision = await minter.Ledger.TryHoldAsync(minter.Request(key, nanos));
        Assert.Equal(Verdict.Granted, decision.Verdict);
        return decision.Hold!;
    }

    public static async Task SettleAsync(this TestMinter minter, Hold hold, long nanos) =>
        await minter.Ledger.SettleAsync(hold, Charge.Exact(nanos, new TokenCounts(Input: 3, Output: 4)));

    public static async Task SpendAsync(this TestMinter minter, IssuedKey key, long nanos) =>
        await minter.SettleAsync(await minter.HoldAsync(key, nanos), nanos);

    public static async Task<(long Spent, long Held)> BalanceAsync(this TestMinter minter, IssuedKey key)
    {
        var status = await minter.ReadKeyAsync(key);
        return (status.SpentNanos, status.HeldNanos);
    }

    public static async Task<(long Spent, long Held)> PoolAsync(this TestMinter minter)
    {
        var status = await minter.Ledger.ReadWorkshopAsync(minter.Workshop);
        return (status.SpentNanos, status.HeldNanos);
    }

    public static List<string> BrokenInvariants(this TestMinter minter) =>
        [.. minter.Log.Lines.Where(line => line.StartsWith("Critical:", StringComparison.Ordinal))];

    /// <summary>What <c>minter audit</c> would name.</summary>
    public static async Task<IEnumerable<string>> DifferencesAsync(this TestMinter minter) =>
        (await Reconciliation.RunAsync(minter.Get<LedgerOptions>())).SelectMany(workshop => workshop.Differences);
}
