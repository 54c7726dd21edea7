using Minter.Bench.Faults;

namespace Minter.Tests.Faults;

/// <summary>A short form of <c>bench/run-faults</c>, with each kind of fault once. It takes the whole machine, so it runs alone.</summary>
[Collection(nameof(FaultRunTests)), CollectionDefinition(nameof(FaultRunTests), DisableParallelization = true)]
public sealed class FaultRunTests
{
    [Theory]
    [InlineData(FaultSet.Embedded, 9)]
    [InlineData(FaultSet.Shared, 13)]
    [InlineData(FaultSet.EmptiedRedis, 2)]
    public async Task Under_load_and_faults_the_bill_stays_under_every_cap_and_in_the_ledger(FaultSet set, int faults)
    {
        var report = await FaultRun.RunAsync(new(set, Seed: 7, Requests: 8000, faults));

        Assert.True(report.Violations.Count == 0, report.Describe());
        Assert.Equal(faults, report.Faults.Count);
        Assert.True(report.SpentKeys > 0 && report.BilledNanos > report.CapNanos * 8 / 10, report.Describe());
    }
}
