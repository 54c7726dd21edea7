using System.CommandLine;
using Minter.Bench.Fuzz;

var seed = new Option<int>("--seed")
{
    Description = "That of the first case; each case has the next",
    DefaultValueFactory = _ => 1,
};
var cases = new Option<int>("--cases") { Description = "For each target", DefaultValueFactory = _ => 100_000 };
var only = new Option<string?>("--only") { Description = "One target instead of all" };
only.AcceptOnlyFromAmong([.. Fuzzer.Targets.Keys]);
var command = new RootCommand("Feeds Minter's parsers with seeded random input.") { seed, cases, only };
command.SetAction(
    async (parsed, _) =>
    {
        foreach (var target in parsed.GetValue(only) is { } one ? [one] : Fuzzer.Targets.Keys)
        {
            await Fuzzer.RunAsync(target, parsed.GetValue(seed), parsed.GetValue(cases));
            Console.WriteLine($"{target}: {parsed.GetValue(cases)} cases passed.");
        }
    }
);
return await command.Parse(args).InvokeAsync();
