using System.CommandLine;
using System.Globalization;
using Minter.Bench.Speed;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is [BareYarp.Argument, var url, var upstream])
{
    await BareYarp.RunAsync(url, upstream);
    return 0;
}

Dictionary<string, Func<Plan, Task>> parts = new()
{
    ["throughput"] = Throughput.RunAsync,
    ["turns"] = Throughput.RunTurnsAsync,
    ["scale"] = Throughput.RunScaleAsync,
    ["groups"] = Throughput.RunGroupsAsync,
    ["streams"] = Streams.RunAsync,
    ["bodies"] = LargeBodies.RunAsync,
    ["start"] = StartUp.RunAsync,
    ["room"] = Room.RunAsync,
    ["rush"] = Rush.RunAsync,
    ["batch"] = Batch.RunAsync,
    ["pages"] = Pages.RunAsync,
};
var minter = new Option<string>("--minter")
{
    Description = "The minter.dll to measure",
    DefaultValueFactory = _ => TestEnvironment.MinterDll,
};
var earlier = new Option<string>("--earlier")
{
    Description = "Another minter.dll, which `turns` measures in the same rounds",
};
var rounds = new Option<int>("--rounds") { DefaultValueFactory = _ => 5 };
var seconds = new Option<int>("--seconds") { Description = "The length of one round", DefaultValueFactory = _ => 6 };
var chosen = new Argument<string[]>("parts")
{
    Description = "What to measure",
    DefaultValueFactory = _ => [.. parts.Keys],
}.AcceptOnlyFromAmong([.. parts.Keys]);
var command = new RootCommand("Measures Minter with everything on, and prints Markdown tables. Run it with bench/run.")
{
    chosen,
    minter,
    earlier,
    rounds,
    seconds,
};
command.SetAction(
    async (parsed, _) =>
    {
        foreach (var part in parsed.GetRequiredValue(chosen))
        {
            await parts[part]
                (
                    new(
                        parsed.GetRequiredValue(minter),
                        parsed.GetValue(earlier),
                        parsed.GetValue(rounds),
                        parsed.GetValue(seconds)
                    )
                );
        }
    }
);
return await command.Parse(args).InvokeAsync();
