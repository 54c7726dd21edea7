using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Minter.Tests.Real.Harness;

/// <summary>A function of <c>Clients/with_CLIENT.py</c>.</summary>
internal sealed partial record ClientJob(string Client, string Function) : Job($"{Client} {Function}")
{
    /// <summary>LiteLLM would fetch its prices.</summary>
    private static readonly string[] Offline = ["LITELLM_LOCAL_MODEL_COST_MAP=True"];

    private string Python => Client is "langchain" or "llamaindex" ? "frameworks/bin/python" : "sdks/bin/python";

    public static IEnumerable<ClientJob> Find() =>
        from file in Directory.GetFiles(Machine.Source("Clients"), "with_*.py")
        from definition in Definition().Matches(File.ReadAllText(file))
        select new ClientJob(Path.GetFileNameWithoutExtension(file)["with_".Length..], definition.Groups[1].Value);

    public override async Task<string> RunAsync(Machine machine, Access access)
    {
        var worker = machine.Keep(Client, () =>
            machine.Start(Python, Offline, Machine.Source("Clients/worker.py"), $"with_{Client}")
        );
        var id = Guid.NewGuid();
        var target = new
        {
            url = access.Url,
            key = access.Key,
            model = Lab.ChatModel,
            alias = Lab.ChatAlias,
            embedding_model = Lab.EmbeddingModel,
        };
        await worker.TypeAsync(
            JsonSerializer.Serialize(
                new
                {
                    id,
                    job = Function,
                    target,
                }
            )
        );

        var result = JsonNode.Parse(await worker.PrintedAsync($"{id} (.*)"))!;
        return (string?)result["answer"]
            ?? throw new InvalidOperationException($"{Name} failed at {access.Url}: {result["error"]}");
    }

    [GeneratedRegex(@"^def (\w+)\(target: Target\) -> str:", RegexOptions.Multiline)]
    private static partial Regex Definition();
}
