namespace Minter.Tests.Real.Harness;

/// <summary>A snippet of the key page, saved to a file and run as it is shown.</summary>
internal sealed record SnippetJob(string Language, string Model, string Kind) : Job($"key page {Language} {Kind}")
{
    private static readonly string[] Offline = ["POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off"];

    public static IEnumerable<SnippetJob> ForTheTinyModel =>
        [
            new("Python", Lab.ChatModel, "chat"),
            new("Python", Lab.EmbeddingModel, "embedding"),
            new("Anthropic Python", Lab.ChatModel, "messages"),
            new("PowerShell", Lab.ChatModel, "chat"),
            new("PowerShell", Lab.EmbeddingModel, "embedding"),
        ];

    public override async Task<string> RunAsync(Machine machine, Access access)
    {
        var isPowerShell = Language == "PowerShell";
        var file = Path.Combine(machine.Home, isPowerShell ? "hello.ps1" : "hello.py");
        await File.WriteAllTextAsync(
            file,
            Forms.TextOf(access.KeyPage, $"data-model=\"{Model}\" data-language=\"{Language}\".*?<code")
        );
        return await (
            isPowerShell
                ? machine.RunAsync("powershell/bin/pwsh", Offline, file)
                : machine.RunAsync("sdks/bin/python", [], file)
        );
    }
}
