using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>Starts a coding agent with this key. All is in variables and flags, so that no file of the attendee's is changed.</summary>
internal sealed class AgentSnippets(ApiAccess access, ModelOffer offer)
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public IEnumerable<Snippet> All() =>
        from agent in new[] { ClaudeCode(), Codex(), OpenCode() }
        where offer.Kind() == ModelKind.Chat && access.Formats.Contains(agent.Format)
        from snippet in new[]
        {
            agent.In("bash", Quoted.Shell, variable: "export ", goesOn: '\\'),
            agent.In("PowerShell", Quoted.PowerShell, variable: "$env:", goesOn: '`'),
        }
        select snippet;

    // Its subagents and background calls would otherwise ask for models of Anthropic's by name.
    private Agent ClaudeCode() =>
        new(
            "Claude Code",
            "messages",
            "@anthropic-ai/claude-code",
            "claude",
            [],
            [
                ("ANTHROPIC_BASE_URL", access.AnthropicUrl),
                ("ANTHROPIC_AUTH_TOKEN", access.Key),
                ("ANTHROPIC_API_KEY", ""),
                ("ANTHROPIC_MODEL", offer.Id),
                .. ((string[])["OPUS", "SONNET", "HAIKU"]).Select(size =>
                    ($"ANTHROPIC_DEFAULT_{size}_MODEL", offer.Id)
                ),
            ]
        );

    private Agent Codex() =>
        new(
            "Codex",
            "responses",
            "@openai/codex",
            "codex",
            [
                ("-m", offer.Id),
                ("-c", "model_provider=workshop"),
                ("-c", "model_providers.workshop.name=Workshop"),
                ("-c", $"model_providers.workshop.base_url={access.BaseUrl}"),
                ("-c", "model_providers.workshop.env_key=WORKSHOP_API_KEY"),
            ],
            [("WORKSHOP_API_KEY", access.Key)]
        );

    private Agent OpenCode()
    {
        var model = offer.ContextTokens is { } context
            ? new JsonObject
            {
                ["limit"] = new JsonObject
                {
                    ["context"] = context,
                    ["output"] = offer.MaxOutputTokens ?? offer.DefaultOutputTokens,
                },
            }
            : [];
        var settings = new JsonObject
        {
            ["model"] = $"workshop/{offer.Id}",
            ["provider"] = new JsonObject
            {
                ["workshop"] = new JsonObject
                {
                    ["npm"] = "@ai-sdk/openai-compatible",
                    ["options"] = new JsonObject { ["baseURL"] = access.BaseUrl, ["apiKey"] = access.Key },
                    ["models"] = new JsonObject { [offer.Id] = model },
                },
            },
        };
        return new(
            "OpenCode",
            "chat",
            "opencode-ai",
            "opencode",
            [],
            [("OPENCODE_CONFIG_CONTENT", settings.ToJsonString(Readable))]
        );
    }

    private sealed record Agent(
        string Title,
        string Format,
        string Package,
        string Command,
        (string Name, string Value)[] Flags,
        (string Name, string Value)[] Variables
    )
    {
        public Snippet In(string shell, Func<string, string> quote, string variable, char goesOn) =>
            new(
                Title,
                $"# npm install --global {Package}\n"
                    + string.Concat(Variables.Select(setting => $"{variable}{setting.Name}={quote(setting.Value)}\n"))
                    + Command
                    + string.Concat(Flags.Select(flag => $" {goesOn}\n  {flag.Name} {quote(flag.Value)}")),
                shell
            );
    }
}
