using System.Text.Json;

namespace Minter.Tests.Real.Harness;

/// <summary>What <c>spend_key.py</c> met: each caller's refusal, and the tokens that the replies reported.</summary>
internal sealed record Spending(string[] Refusals, long Prompt, long Output)
{
    public static async Task<Spending> RunAsync(Machine machine, Access access)
    {
        string[] variables = [$"OPENAI_BASE_URL={access.Url}/v1", $"OPENAI_API_KEY={access.Key}"];
        var report = await machine.RunAsync(
            "sdks/bin/python",
            variables,
            Machine.Source("Clients/spend_key.py"),
            Lab.ChatModel
        );
        return JsonSerializer.Deserialize<Spending>(report, JsonSerializerOptions.Web)!;
    }
}
