using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>A first call to a chat, embedding or image model in each language, ready to run as shown.</summary>
internal sealed class OpenAISnippets(ApiAccess access, ModelOffer offer)
{
    public const string ChatPrompt = "Say hello to the workshop in one sentence.";
    public const string EmbeddingInput = "Hello, workshop!";
    public const string ImagePrompt = "A rubber duck at a laptop";
    public const int OutputTokens = 1024;

    private readonly ModelKind _kind = offer.Kind();
    private readonly string _model = Quoted.Code(offer.Id);
    private readonly OpenAIClients _clients = new(access);

    private string Endpoint => access.BaseUrl + Pick("/chat/completions", "/embeddings", "/images/generations");

    private string Body =>
        Pick(
            $$"""{"model": {{_model}},{{Limit(name => $" \"{name}\": ")}} "messages": [{"role": "user", "content": "{{ChatPrompt}}"}]}""",
            $$"""{"model": {{_model}}, "input": "{{EmbeddingInput}}"}""",
            $$"""{"model": {{_model}}, "prompt": "{{ImagePrompt}}"}"""
        );

    private string CSharpChatArguments =>
        access.DirectLimitField is null
            ? $"\"{ChatPrompt}\""
            : $"\n    [\"{ChatPrompt}\"],\n    new() {{ MaxOutputTokenCount = {OutputTokens} }}";

    public IEnumerable<Snippet> All() =>
        _kind.IsAudio()
            ? []
            :
            [
                new("Python", Python()),
                new("TypeScript", TypeScript()),
                new("C#", CSharp()),
                new("curl", Curl()),
                new("PowerShell", PowerShell()),
            ];

    private string Pick(string chat, string embedding, string image) =>
        _kind switch
        {
            ModelKind.Chat => chat,
            ModelKind.Embedding => embedding,
            _ => image,
        };

    private string Limit(Func<string, string> setting) =>
        access.DirectLimitField is { } field ? $"{setting(field)}{OutputTokens}," : "";

    private string Curl() =>
        $"""
            curl {Quoted.Shell(Endpoint)} \
              {KeyVariable.CurlHeader} \
              -H 'Content-Type: application/json' \
              -d {Quoted.Shell(Body)}
            """;

    private string PowerShell() =>
        $$"""
            $reply = Invoke-RestMethod {{Quoted.PowerShell(Endpoint)}} -Method Post `
              -Headers @{ Authorization = "Bearer $env:{{KeyVariable.Name}}" } -ContentType 'application/json' `
              -Body {{Quoted.PowerShell(Body)}}
            {{Pick(
                "$reply.choices[0].message.content",
                "\"$($reply.data[0].embedding.Count) dimensions\"",
                "$reply.data[0] | Format-Table"
            )}}
            """;

    private string Python() =>
        _clients.Python(Pick("", "", "from base64 import b64decode\nfrom pathlib import Path\n"))
        + Pick(
            $$"""
            reply = client.chat.completions.create(
                model={{_model}},{{Limit(name => $"\n    {name}=")}}
                messages=[{"role": "user", "content": "{{ChatPrompt}}"}],
            )
            print(reply.choices[0].message.content)
            """,
            $"""
            reply = client.embeddings.create(model={_model}, input="{EmbeddingInput}")
            print(len(reply.data[0].embedding), "dimensions")
            """,
            $"""
            image = client.images.generate(model={_model}, prompt="{ImagePrompt}").data[0]
            if image.b64_json:
                Path("duck.png").write_bytes(b64decode(image.b64_json))
            print(image.url or "Saved duck.png")
            """
        );

    private string TypeScript() =>
        _clients.TypeScript(Pick("", "", "import { writeFileSync } from \"node:fs\";\n"))
        + Pick(
            $$"""
            const reply = await client.chat.completions.create({
              model: {{_model}},{{Limit(name => $"\n  {name}: ")}}
              messages: [{ role: "user", content: "{{ChatPrompt}}" }],
            });
            console.log(reply.choices[0].message.content);
            """,
            $$"""
            const reply = await client.embeddings.create({ model: {{_model}}, input: "{{EmbeddingInput}}" });
            console.log(`${reply.data[0].embedding.length} dimensions`);
            """,
            $$"""
            const reply = await client.images.generate({ model: {{_model}}, prompt: "{{ImagePrompt}}" });
            const image = reply.data![0];
            if (image.b64_json) writeFileSync("duck.png", image.b64_json, "base64");
            console.log(image.url ?? "Saved duck.png");
            """
        );

    private string CSharp() =>
        _clients.CSharp()
        + Pick(
            $"""
            var reply = await client.GetChatClient({_model}).CompleteChatAsync({CSharpChatArguments});
            Console.WriteLine(reply.Value.Content[0].Text);
            """,
            $$"""
            var reply = await client.GetEmbeddingClient({{_model}}).GenerateEmbeddingAsync("{{EmbeddingInput}}");
            Console.WriteLine($"{reply.Value.ToFloats().Length} dimensions");
            """,
            $$"""
            var reply = await client.GetImageClient({{_model}}).GenerateImageAsync("{{ImagePrompt}}");
            if (reply.Value.ImageBytes is { } bytes) File.WriteAllBytes("duck.png", bytes.ToArray());
            Console.WriteLine(reply.Value.ImageUri?.ToString() ?? "Saved duck.png");
            """
        );
}
