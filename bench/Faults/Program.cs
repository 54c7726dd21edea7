using System.CommandLine;
using System.Globalization;
using Minter.Bench.Faults;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var seed = new Option<int>("--seed") { DefaultValueFactory = _ => 1 };
var requests = new Option<int>("--requests")
{
    Description = "At least this many reach the provider",
    DefaultValueFactory = _ => 100_000,
};
var faults = new Option<int>("--faults") { DefaultValueFactory = _ => 50 };
var only = new Option<FaultSet?>("--only") { Description = "One set of faults instead of all" };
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
        var broken = false;
        foreach (var set in parsed.GetValue(only) is { } one ? [one] : Enum.GetValues<FaultSet>())
        {
            // Losing state is reported apart from the promise, so a fifth of the run is enough for it.
            var share = set is FaultSet.Embedded or FaultSet.Shared ? 1 : 5;
            var report = await FaultRun.RunAsync(
                new(set, parsed.GetValue(seed), parsed.GetValue(requests) / share, parsed.GetValue(faults) / share)
            );
            Console.WriteLine(report.Describe());
            broken |= report.Violations.Count > 0;
        }

        return broken ? 1 : 0;
    }
);
return await command.Parse(args).InvokeAsync();
