using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Minter.Bench.Agents;

/// <summary>A pinned agent, started by the lines that the key page shows.</summary>
/// <param name="Program">Under node_modules.</param>
/// <param name="Arguments">Those that make it do one task without asking.</param>
internal sealed record CodingAgent(string Title, string Command, string Program, string Arguments)
{
    private const string Task = "'Read the notes one after another.'";

    private static readonly (string Node, string Rust) Processor =
        RuntimeInformation.OSArchitecture == Architecture.Arm64 ? ("arm64", "aarch64") : ("x64", "x86_64");

    /// <summary>No updates, no telemetry, and no catalogue of models from the network.</summary>
    private static readonly string[] Offline =
    [
        "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC=1",
        "DISABLE_AUTOUPDATER=1",
        "OPENCODE_DISABLE_AUTOUPDATE=1",
        "OPENCODE_DISABLE_MODELS_FETCH=1",
        "OPENCODE_DISABLE_DEFAULT_PLUGINS=1",
        "npm_config_offline=true",
    ];

    public static IReadOnlyList<CodingAgent> All { get; } =
    [
        new("Claude Code", "claude", $"@anthropic-ai/claude-code-linux-{Processor.Node}/claude", $"-p {Task}"),
        new(
            "Codex",
            "codex",
            $"@openai/codex-linux-{Processor.Node}/vendor/{Processor.Rust}-unknown-linux-musl/bin/codex",
            $"-c analytics.enabled=false exec --skip-git-repo-check {Task}"
        ),
        new("OpenCode", "opencode", $"opencode-linux-{Processor.Node}/bin/opencode", $"run {Task}"),
    ];

    /// <summary>With an empty environment, and an empty home apart from the notes that it is to read.</summary>
    public async Task<Ended> RunAsync(string keyPage, Notes notes)
    {
        var home = Directory.CreateTempSubdirectory("minter-agent-");
        var program = Path.Combine(TestEnvironment.RepositoryRoot, "tests", "agents", "node_modules", Program);
        var snippet = Forms.TextOf(keyPage, $"data-language=\"{Regex.Escape(Title)}\" data-shell=\"bash\".*?<code");
        try
        {
            using var shell = Isolation.Start(
                notes.Folder,
                home.FullName,
                Offline,
                "bash",
                "-c",
                $"{Command}() {{ timeout 400 '{program}' \"$@\" {Arguments} </dev/null; }}\n{snippet}"
            );
            return await shell.EndAsync();
        }
        finally
        {
            home.Delete(recursive: true);
        }
    }
}
