using System.CommandLine;
using System.Globalization;
using Minter.Bench.Agents;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
Dictionary<string, Func<Notes, Task>> parts = new()
{
    ["loop"] = Sessions.LoopAsync,
    ["demo"] = Sessions.DemoAsync,
    ["search"] = SearchSession.RunAsync,
    ["spend"] = Sessions.SpendAsync,
};
var chosen = new Argument<string[]>("parts") { DefaultValueFactory = _ => ["spend"] }.AcceptOnlyFromAmong([
    .. parts.Keys,
]);
var inside = new Option<bool>("--inside") { Hidden = true };
var command = new RootCommand("Runs Claude Code, Codex and OpenCode through Minter, cut off from every network.")
{
    chosen,
    inside,
};
command.SetAction(
    async (parsed, _) =>
    {
        if (!parsed.GetValue(inside))
        {
            var ended = await OfflineRun.RunAsync(parsed.GetRequiredValue(chosen));
            Console.WriteLine(ended.Out + ended.Error);
            return ended.ExitCode;
        }

        using var notes = new Notes();
        foreach (var part in parsed.GetRequiredValue(chosen))
        {
            await parts[part](notes);
        }

        return 0;
    }
);
return await command.Parse(args).InvokeAsync();
