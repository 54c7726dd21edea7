using Minter.Ledger.Money;

namespace Minter.Bench.Faults;

/// <param name="LostNanos">What the provider billed and no request's row has.</param>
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
    private static readonly string[] Titles =
    [
        "Embedded",
        "Shared, two nodes",
        "Redis emptied or failed over",
        "Redis emptied as a node is killed",
    ];

    public IReadOnlyList<string> Faults { get; init; } = [];

    public int SpentKeys { get; init; }

    /// <summary>What the rebuilds charged for lost nodes, before any review.</summary>
    public long AssumedNanos { get; init; }

    public long HeldNanos { get; init; }

    public bool IsAuditClean { get; init; }

    /// <summary>Of the node that is not restarted, past the middle of the run and at its end.</summary>
    public (long Earlier, long Later) Megabytes { get; init; }

    public IReadOnlyList<TimeSpan> OutageAnswers { get; init; } = [];

    public TimeSpan Duration { get; init; }

    /// <summary>As docs/faults.md has it.</summary>
    public static string Table(IReadOnlyList<FaultReport> reports)
    {
        static string Dollars(long nanos) => $"${Nanos.ToDollars(nanos):#,0.00##}";
        (string Name, Func<FaultReport, string> Cell)[] rows =
        [
            ("Faults", report => $"{report.Faults.Count}"),
            ("Requests that reached the provider", report => $"{report.Forwarded:N0}"),
            ("Charged as estimates", report => $"{report.Estimates:N0}"),
            ("The workshop's cap", report => Dollars(report.CapNanos)),
            ("The provider's bill", report => Dollars(report.BilledNanos)),
            ("The ledger", report => Dollars(report.ChargedNanos)),
            ("Billed, and lost with a node", report => Dollars(report.LostNanos)),
            ("Assumed for lost nodes, before review", report => Dollars(report.AssumedNanos)),
            ("Still held", report => Dollars(report.HeldNanos)),
            ("A node's memory in MB, midway and at the end", report =>
                $"{report.Megabytes.Earlier}, {report.Megabytes.Later}"
            ),
            ("`minter audit`", report => report.IsAuditClean ? "clean" : "failed"),
        ];
        return string.Join(
            '\n',
            [
                $"| | {string.Join(" | ", reports.Select(report => Titles[(int)report.Plan.Set]))} |",
                $"|---|{string.Concat(reports.Select(_ => "--:|"))}",
                .. rows.Select(row => $"| {row.Name} | {string.Join(" | ", reports.Select(row.Cell))} |"),
            ]
        );
    }

    public string Describe()
    {
        var kinds = Faults
            .CountBy(name => name)
            .OrderBy(count => count.Key, StringComparer.Ordinal)
            .Select(count => $"{count.Value} {count.Key}");
        return $"""
            {Plan.Set}, seed {Plan.Seed}, {Duration.TotalSeconds:F0} s
              faults              {string.Join(", ", kinds)}
              keys spent to 402   {SpentKeys:N0}
              bill and cap        ${Nanos.ToDollars(BilledNanos)} of ${Nanos.ToDollars(CapNanos)}
              503 answers         {OutageAnswers.Count:N0}, the slowest after {OutageAnswers.DefaultIfEmpty().Max().TotalSeconds:F2} s
              verdict             {(Violations.Count == 0 ? "every rule held" : string.Join(" ", Violations))}

            """;
    }
}
