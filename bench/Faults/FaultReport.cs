using Minter.Ledger.Money;

namespace Minter.Bench.Faults;

/// <param name="LostNanos">What the provider billed and the ledger does not have.</param>
public sealed record FaultReport(
    FaultPlan Plan,
    int Forwarded,
    long CapNanos,
    long BilledNanos,
    long ChargedNanos,
    int Estimates,
    long LostNanos,
    IReadOnlyList<string> Violations
)
{
    public IReadOnlyList<string> Faults { get; init; } = [];

    public long Answered { get; init; }

    public int SpentKeys { get; init; }

    public IReadOnlyList<TimeSpan> OutageAnswers { get; init; } = [];

    public TimeSpan Duration { get; init; }

    public string Describe() =>
        $"""
            {Plan.Set}, seed {Plan.Seed}, {Duration.TotalSeconds:F0} s
              faults              {Faults.Count}: {string.Join(
                ", ",
                Faults.CountBy(name => name).OrderBy(count => count.Key, StringComparer.Ordinal).Select(count =>
                    $"{count.Value} {count.Key}"
                )
            )}
              requests            {Answered:N0} answered, {Forwarded:N0} reached the provider, {Estimates:N0} estimated
              keys spent to 402   {SpentKeys:N0}
              workshop's cap      ${Nanos.ToDollars(CapNanos)}
              provider's bill     ${Nanos.ToDollars(BilledNanos)}
              ledger              ${Nanos.ToDollars(ChargedNanos)}, with nothing held
              billed and lost     ${Nanos.ToDollars(LostNanos)}
              503 answers         {OutageAnswers.Count:N0}, the slowest after {OutageAnswers.DefaultIfEmpty().Max().TotalSeconds:F2} s
              verdict             {(
                Violations.Count == 0 ? "every rule held, and the audit is clean" : string.Join(" ", Violations)
            )}

            """;
}
