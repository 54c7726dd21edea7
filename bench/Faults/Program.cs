using System.CommandLine;
using System.Globalization;
using Minter;
using Minter.Bench.Faults;
using Minter.Commands;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is ["serve" or "audit", ..])
{
    using var clock = new SteppedClock();
    return await MinterCommand.RunAsync(args, Terminal.OfThisProcess() with { Time = clock });
}

var seed = new Option<int>("--seed") { DefaultValueFactory = _ => 1 };
var requests = new Option<int>("--requests")
{
    Description = "At least this many reach the provider, in all sets together",
    DefaultValueFactory = _ => 100_000,
};
var faults = new Option<int>("--faults") { Description = "In all sets together", DefaultValueFactory = _ => 50 };
var only = new Option<FaultSet?>("--only") { Description = "One set of faults instead of all side by side" };
var command = new RootCommand("Runs Minter under load and faults, and judges it by the provider's own bill.")
{
    seed,
    requests,
    faults,
    only,
};
command.SetAction(
    async (parsed, _) =>
    {
        // In percent of the requests and of the faults. A fault that starts a process costs far more than any other.
        (FaultSet Set, int Requests, int Faults)[] columns = parsed.GetValue(only) is { } one
            ? [(one, 100, 100)]
            :
            [
                (FaultSet.Embedded, 55, 44),
                (FaultSet.Shared, 30, 40),
                (FaultSet.EmptiedRedis, 9, 12),
                (FaultSet.EmptiedRedisAndNode, 6, 4),
            ];
        int Share(Option<int> total, int percent) => (int)Math.Ceiling(parsed.GetValue(total) * (percent / 100m));
        var reports = await Task.WhenAll(
            columns.Select(async column =>
            {
                try
                {
                    var report = await FaultRun.RunAsync(
                        new(
                            column.Set,
                            parsed.GetValue(seed),
                            Share(requests, column.Requests),
                            Share(faults, column.Faults)
                        ),
                        Console.Error
                    );
                    Console.WriteLine(report.Describe());
                    return report;
                }
                catch (Exception failure)
                {
                    Console.WriteLine($"{column.Set} broke off: {failure}");
                    return null;
                }
            })
        );
        Console.WriteLine(FaultReport.Table([.. reports.OfType<FaultReport>()]));
        return reports.All(report => report is { Violations: [] }) ? 0 : 1;
    }
);
return await command.Parse(args).InvokeAsync();
