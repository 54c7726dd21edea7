using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>A first call with Anthropic's SDKs, for a chat model of an upstream that speaks their API.</summary>
internal sealed class AnthropicSnippets(ApiAccess access, ModelOffer offer)
{
    private readonly string _model = Quoted.Code(offer.Id);
    private readonly string _url = Quoted.Code(access.AnthropicUrl);

    public IEnumerable<Snippet> All() =>
        access.Formats.Contains("messages") && offer.Kind() == ModelKind.Chat
            ?
            [
                new("Anthropic Python", Python()),
                new("Anthropic TypeScript", TypeScript()),
                new("Anthropic C#", CSharp()),
            ]
            : [];

    // A minted key goes straight to its provider, whose documented way to take it is a bearer token.
    private string Credential(string header, string bearer) => access.DirectLimitField is null ? header : bearer;

    private string Python() =>
        $$"""
            # pip install anthropic
            import os
            from anthropic import Anthropic

            client = Anthropic(
                base_url={{_url}},
                {{Credential("api_key", "auth_token")}}={{KeyVariable.Python}},
            )
            reply = client.messages.create(
                model={{_model}},
                max_tokens=1024,
                messages=[{"role": "user", "content": "{{OpenAISnippets.ChatPrompt}}"}],
            )
            print("".join(block.text for block in reply.content if block.type == "text"))
            """;

    private string TypeScript() =>
        $$"""
            // Save as hello.mts, then: npm install @anthropic-ai/sdk && npx tsx hello.mts
            import Anthropic from "@anthropic-ai/sdk";

            const client = new Anthropic({
              baseURL: {{_url}},
              {{Credential("apiKey", "authToken")}}: {{KeyVariable.TypeScript}},
            });
            const reply = await client.messages.create({
              model: {{_model}},
              max_tokens: 1024,
              messages: [{ role: "user", content: "{{OpenAISnippets.ChatPrompt}}" }],
            });
            for (const block of reply.content) if (block.type === "text") console.log(block.text);
            """;

    private string CSharp() =>
        $$"""
            // Save as hello.cs, then, with .NET 10: dotnet run hello.cs
            #:package Anthropic@13.19.0
            #:property PublishAot=false
            using Anthropic;
            using Anthropic.Models.Messages;

            var client = new AnthropicClient
            {
                BaseUrl = {{_url}},
                {{Credential("ApiKey", "AuthToken")}} = {{KeyVariable.CSharp}},
            };
            var reply = await client.Messages.Create(new MessageCreateParams
            {
                Model = {{_model}},
                MaxTokens = 1024,
                Messages = [new UserMessageParam("{{OpenAISnippets.ChatPrompt}}")],
            });
            foreach (var block in reply.Content)
            {
                if (block.TryPickText(out var text)) Console.WriteLine(text.Text);
            }
            """;
}
