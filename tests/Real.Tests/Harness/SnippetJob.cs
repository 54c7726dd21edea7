namespace Minter.Tests.Real.Harness;

/// <summary>A snippet of the key page, saved to a file and run as it is shown, after the page's variables.</summary>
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
        var code = access.Snippet("code", Model, Language);
        if (Language != "PowerShell")
        {
            return await machine.PythonAsync(access, Model, "sdks", await machine.SaveAsync("hello.py", code));
        }

        var script = await machine.SaveAsync("hello.ps1", $"{access.Snippet("variables", Model, Language)}\n{code}");
        return await machine.RunAsync("powershell/bin/pwsh", Offline, script);
    }
}
