using Minter.Bench.Fuzz;

namespace Minter.Tests.Ledger;

/// <summary>A short form of <c>bench/run-fuzz</c>.</summary>
public sealed class FuzzTests
{
    public static TheoryData<string> Targets => [.. Fuzzer.Targets.Keys];

    [Theory]
    [MemberData(nameof(Targets))]
    public Task Random_input_is_read_rightly_or_refused(string target) =>
        Fuzzer.RunAsync(target, firstSeed: 1, cases: 1000);
}
