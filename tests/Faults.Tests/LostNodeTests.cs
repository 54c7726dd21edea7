using System.Net;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Faults;

public sealed class LostNodeTests
{
    [Fact]
    public async Task When_Redis_is_emptied_as_a_node_dies_the_cap_holds_and_the_organizer_can_correct_the_estimate()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Redis = redis.Url,
                Yaml = setup.Yaml.Replace("cap_usd: 100", "cap_usd: 0.4", StringComparison.Ordinal),
                Variables = new() { ["MINTER_LEASE_SECONDS"] = "5" },
            }
        );
        await scene.OpenStreamsAsync(scene.First, 5);

        await scene.First.Program.SignalAsync("STOP");
        await redis.CommandAsync("flushall");
        await scene.First.Program.StopAsync("KILL");
        Task SpendTheRestAsync() =>
            Eventually.TrueAsync(async () =>
                (await scene.CallAsync(scene.Last)).StatusCode == HttpStatusCode.PaymentRequired
            );
        await SpendTheRestAsync();

        Assert.InRange(scene.Provider.BillNanos, Usd(0.2m), Usd(0.4m));
        var estimate = await scene.Deployment.Database.ReadAsync(db =>
            db.Set<UsageRow>().SingleAsync(row => row.KeyId == LostNodeBook.KeyId && row.Outcome == Outcome.Estimated)
        );
        Assert.True(await scene.Deployment.TryCorrectEstimateAsync(estimate.Id, 5 * Scene.CallNanos));
        Assert.False(await scene.Deployment.TryCorrectEstimateAsync(estimate.Id, 0));

        await SpendTheRestAsync();
        Assert.InRange(scene.Provider.BillNanos, Usd(0.39m), Usd(0.4m));
        Assert.Equal(scene.Provider.BillNanos, (await scene.Deployment.SettledRowsAsync()).Sum(row => row.CostNanos));
        Assert.Empty(await scene.Deployment.DifferencesAsync());
    }
}
