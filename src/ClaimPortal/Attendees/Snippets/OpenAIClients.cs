namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>How a snippet for one of OpenAI's SDKs starts: up to the line after the one that makes <c>client</c>.</summary>
internal sealed class OpenAIClients(ApiAccess access)
{
    private readonly string _url = Quoted.Code(access.BaseUrl);

    /// <param name="imports">Whole lines.</param>
    public string Python(string imports) =>
        $"""
            # pip install openai
            import os
            {imports}from openai import OpenAI

            client = OpenAI(
                base_url={_url},
                api_key={KeyVariable.Python},
            )

            """;

    /// <param name="imports">Whole lines.</param>
    public string TypeScript(string imports) =>
        $$"""
            // Save as hello.mts, then: npm install openai && npx tsx hello.mts
            {{imports}}import OpenAI from "openai";

            const client = new OpenAI({
              baseURL: {{_url}},
              apiKey: {{KeyVariable.TypeScript}},
            });

            """;

    public string CSharp() =>
        $$"""
            // Save as hello.cs, then, with .NET 10: dotnet run hello.cs
            #:package OpenAI@2.15.0
            #:property PublishAot=false
            using System.ClientModel;
            using OpenAI;

            var client = new OpenAIClient(
                new ApiKeyCredential({{KeyVariable.CSharp}}),
                new OpenAIClientOptions { Endpoint = new Uri({{_url}}) });

            """;
}
