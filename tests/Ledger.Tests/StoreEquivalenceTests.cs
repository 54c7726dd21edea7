using CsCheck;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;

namespace Minter.Tests.Ledger;

/// <summary>The rules exist twice, in C# and in Lua. This keeps them the same.</summary>
public sealed class StoreEquivalenceTests
{
    private const int KeyCount = 3;

    private static readonly string[] Zones = ["UTC", "America/Los_Angeles", "Asia/Kathmandu", "Australia/Lord_Howe"];

    private static readonly Gen<Step> Steps = Gen.Select(
        Gen.Int[0, 99],
        Gen.Int[0, 999],
        Gen.Long[0, 400],
        Gen.Long[0, 9],
        Gen.Long[0, 120],
        (kind, pick, a, b, c) => new Step(kind, pick, a, b, c)
    );

    [Theory]
    [InlineData(1u, 0)]
    [InlineData(2u, 0)]
    [InlineData(3u, 250)]
    public async Task The_same_random_operations_give_the_same_answers_and_balances(uint seed, long overdraft)
    {
        var steps = Steps.Array[1500].Generate(new PCG(seed, seed), null, out _);

        var embedded = await RunAsync(Store.Embedded, steps, overdraft);
        var shared = await RunAsync(Store.Shared, steps, overdraft);

        Assert.Equal(embedded, shared);
        Assert.Contains(embedded, line => line.Contains("key:True", StringComparison.Ordinal));
        Assert.Contains(embedded, line => line.Contains("group:True", StringComparison.Ordinal));
        Verdict[] expected =
        [
            Verdict.Granted,
            Verdict.KeyExhausted,
            Verdict.WorkshopExhausted,
            Verdict.KeyBusy,
            Verdict.WorkshopBusy,
            Verdict.KeyDisabled,
            Verdict.GroupExhausted,
            Verdict.GroupBusy,
        ];
        Assert.All(expected, verdict =>
            Assert.Contains(embedded, line => line.StartsWith($"{verdict} ", StringComparison.Ordinal))
        );
    }

    private static async Task<List<string>> RunAsync(Store store, Step[] steps, long overdraft)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = 2000,
                OverdraftNanos = overdraft,
                GroupBudgetNanos = 1500,
                CapNanos = 3000,
                BudgetReset = ResetPeriod.EightHours,
                CapReset = ResetPeriod.Daily,
            }
        );
        List<IssuedKey> keys = [];
        while (keys.Count < KeyCount)
        {
            keys.Add(await minter.IssueKeyAsync());
        }

        List<Hold> open = [];
        List<string> story = [];
        foreach (var step in steps)
        {
            var key = keys[step.Pick % KeyCount];
            story.Add(await ApplyAsync(minter, key, open, step));
            var status = await minter.ReadKeyAsync(key);
            var pool = await minter.Ledger.ReadWorkshopAsync(minter.Workshop);
            story.Add(
                $"{status.LimitNanos} {status.SpentNanos} {status.HeldNanos} {status.Window} {status.LastUsedAt:O} "
                    + $"{status.ResetsAt:O} {pool} "
                    + status.Group
            );
            Assert.Equal(
                open.Where(hold => hold.WorkshopWindow == pool.Window).Sum(hold => hold.AmountNanos),
                pool.HeldNanos
            );
        }

        var rows = await minter.UsageRowsAsync();
        var last = await minter.Ledger.ReadWorkshopAsync(minter.Workshop);
        Assert.Equal(rows.Where(row => row.WorkshopWindow == last.Window).Sum(row => row.CostNanos), last.SpentNanos);
        story.AddRange(
            rows.Select(row =>
                $"{row.HeldAt:O} {row.KeyWindow} {row.WorkshopWindow} {row.HeldNanos} {row.CostNanos} {row.Outcome} {row.OutputTokens} "
                + $"{row.GroupName} {row.GroupWindow}"
            )
        );
        Assert.Empty(await minter.DifferencesAsync());
        Assert.Empty(minter.BrokenInvariants());
        return story;
    }

    private static async Task<string> ApplyAsync(TestMinter minter, IssuedKey key, List<Hold> open, Step step)
    {
        switch (step.Kind)
        {
            case < 48:
                var decision = await minter.Ledger.TryHoldAsync(
                    minter.Request(key, step.Pick % 5 == 0 ? step.A * 7 : step.A, step.B, step.C) with
                    {
                        LikelyNanos = step.Pick % 5 < 2 ? step.A / 4 : null,
                        MayHoldEstimate = step.B != 3,
                        EstimatedTokens = step.C,
                        SharedOutputTokens = step.A % 2 == 0 ? step.C / 8 : null,
                        LeavesRoom = step.A % 3 == 0,
                        OnlyAsks = step.Pick % 11 == 0,
                    }
                );
                open.AddRange(decision.Hold is { } granted ? [granted] : []);
                return $"{decision.Verdict} {decision.RemainingNanos} {decision.Rates} {decision.Hold?.AmountNanos} "
                    + $"{decision.Hold?.OutputLimit} {decision.FreeNanos} {decision.GroupName} "
                    + $"key:{decision.Hold?.KeyReliefNanos > 0} group:{decision.Hold?.GroupReliefNanos > 0}";
            case < 50:
                await minter.JoinAsync(key, step.B < 2 ? null : $"Team {step.B % 2}");
                break;
            case < 51:
                await minter.LimitGroupAsync($"Team {step.B % 2}", step.C < 40 ? null : step.A * 6);
                break;
            case < 82 when open.Count > 0:
                var hold = open[step.Pick % open.Count];
                open.Remove(hold);
                var charge = step.B switch
                {
                    0 => Charge.Nothing(),
                    1 => Charge.Estimated(),
                    2 => Charge.GivenBack,
                    _ => Charge.Exact(hold.AmountNanos * step.C / 110, new(Input: step.B, Output: step.C)),
                };
                return $"left {await minter.Ledger.SettleAsync(hold, charge)}";
            case < 88:
                minter.Clock.Advance(TimeSpan.FromSeconds(step.C - 10));
                break;
            case < 92:
                minter.Clock.Advance(
                    TimeSpan.FromHours(
                        step.B < 7 ? step.B * 3
                        : step.B == 7 ? -step.A
                        : step.A
                    )
                );
                break;
            case < 94:
                minter.Workshop = minter.Workshop with
                {
                    CapNanos = 1500 + (step.A * 8),
                    CapReset = (ResetPeriod)(step.B % 5),
                    BudgetReset = step.Pick % 3 == 0 ? (ResetPeriod)(step.A % 5) : minter.Workshop.BudgetReset,
                    ResetZone = DayZone.Find(Zones[step.Pick % Zones.Length]),
                    BudgetNanos = step.C < 10 ? null : 1000 + (step.C * 10),
                    GroupBudgetNanos = step.A < 80 ? null : step.A * 5,
                };
                break;
            default:
                await minter
                    .Get<KeyBook>()
                    .ChangeAsync(minter.Workshop, async keys =>
                        Change(keys, (await keys.FindAsync(key.Key.Id))!, step)
                    );
                break;
        }

        return "";
    }

    private static bool Change(KeyTransaction keys, KeyRow key, Step step)
    {
        key.Disabled = step.B == 0;
        Action change = step.B switch
        {
            < 3 => () => key.TopUp(step.A),
            < 5 => () => key.SetLimit(step.C < 30 ? null : step.A * 6),
            < 7 => () => keys.ChangeReset(key, (ResetPeriod)(step.A % 5)),
            _ => () =>
                key.SetRateLimit(
                    step.C < 60 ? null : new(2 + (step.A % 5), 50 + step.A, 5 + (step.A % 20), 1 + (step.A % 4))
                ),
        };
        change();
        return true;
    }

    private sealed record Step(int Kind, int Pick, long A, long B, long C);
}
