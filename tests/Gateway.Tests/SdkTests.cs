using System.ClientModel;
using System.Text.Json;
using System.Text.RegularExpressions;
using Anthropic;
using Anthropic.Exceptions;
using Anthropic.Models.Messages;
using Microsoft.EntityFrameworkCore;
using Minter.Demo;
using Minter.Ledger.Usage;
using OpenAI;
using OpenAI.Chat;

namespace Minter.Tests.Gateway;

/// <summary>Stock clients, given only a base URL, a key and a model.</summary>
public sealed class SdkTests
{
    private const string Weather = "17 degrees and drizzle";
    private const string Model = "sim-small";

    [Fact]
    public async Task The_OpenAI_client_chats_through_minter_serve_and_gets_one_402_when_the_money_is_gone()
    {
        await using var provider = await FakeProvider.StartAsync();
        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, Deployment.Yaml(provider.BaseUrl, budget: 0.05m))
        );
        var key = await deployment.MintAsync();
        var chat = OpenAIAt(deployment.Nodes[0].Url, key).GetChatClient("m");

        Assert.Equal("Hello from the fake provider.", (await chat.CompleteChatAsync("hi")).Value.Content[0].Text);
        Assert.Equal(
            "Hello from the fake provider.",
            string.Concat(
                await chat.CompleteChatStreamingAsync("hi")
                    .SelectMany(update => update.ContentUpdate)
                    .Select(part => part.Text)
                    .ToListAsync()
            )
        );
        Assert.Equal("Hello from the fake provider.", await ChatToolLoopAsync(chat));
        provider.OutputTokens = 100_000;
        await chat.CompleteChatAsync("Spend the rest.");

        var refusal = await Assert.ThrowsAsync<ClientResultException>(() =>
            chat.CompleteChatAsync(new string('x', 1000))
        );

        Assert.Equal(402, refusal.Status);
        Assert.Contains("ask the organizer for more", refusal.Message, StringComparison.Ordinal);
        using var holder = deployment.Nodes[0].Client(key);
        Assert.Single((await holder.GetAsync("/v1/key/refusals").JsonAsync())["data"]!.AsArray());
        Assert.Equal(provider.BillNanos, (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos));
    }

    [Fact]
    public async Task The_OpenAI_client_uses_every_other_API_of_the_simulated_provider()
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);
        await using var attendee = await Attendee.StartAsync(_ => DemoCommand.SampleWorkshop(provider.BaseUrl));
        var client = OpenAIAt(attendee.Minter.Url, attendee.Key.Secret);

        Assert.Contains(Weather, await ChatToolLoopAsync(client.GetChatClient(Model)), StringComparison.Ordinal);
        Assert.Contains(Weather, await ResponsesToolLoopAsync(client), StringComparison.Ordinal);
        var cut = (
            await client.GetChatClient(Model).CompleteChatAsync(["hi"], new() { MaxOutputTokenCount = 5 })
        ).Value;
        Assert.Equal(("This is a simulated answer,", ChatFinishReason.Length), (cut.Content[0].Text, cut.FinishReason));
        Assert.Equal(
            64,
            (await client.GetEmbeddingClient("sim-embedding").GenerateEmbeddingAsync("duck")).Value.ToFloats().Length
        );
        Assert.StartsWith(
            "PNG",
            (await client.GetImageClient("sim-image").GenerateImageAsync("a duck")).Value.ImageBytes.ToString()[1..],
            StringComparison.Ordinal
        );
        var speech = (await client.GetAudioClient("sim-speech").GenerateSpeechAsync("Hello!", "alloy")).Value;
        Assert.Contains(
            "simulated transcript",
            (await client.GetAudioClient("sim-transcribe").TranscribeAudioAsync(speech.ToStream(), "Grüße.wav"))
                .Value
                .Text,
            StringComparison.Ordinal
        );
        Assert.Equal(6, (await client.GetOpenAIModelClient().GetModelsAsync()).Value.Count);

        Assert.Equal(
            Enumerable.Repeat((Outcome.Exact, true), 9),
            (await attendee.Minter.UsageRowsAsync()).Select(row => (row.Outcome, row.CostNanos > 0))
        );
    }

    [Fact]
    public async Task The_Anthropic_client_finishes_a_tool_loop_and_is_told_when_the_money_is_gone()
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);
        await using var attendee = await Attendee.StartAsync(_ => DemoCommand.SampleWorkshop(provider.BaseUrl));
        using var client = new AnthropicClient { BaseUrl = attendee.Minter.Url, ApiKey = attendee.Key.Secret };
        MessageParam question = new UserMessageParam { Content = "What is the weather?" };
        MessageCreateParams request = new()
        {
            Model = Model,
            MaxTokens = 1024,
            Messages = [question],
            Tools = [new Tool { Name = "weather", InputSchema = new() }],
        };

        Assert.True((await client.Messages.Create(request)).Content[0].TryPickToolUse(out var use));
        MessageParam call = new AssistantMessageParam
        {
            Content = new List<ContentBlockParam>
            {
                new ToolUseBlockParam
                {
                    ID = use.ID,
                    Name = use.Name,
                    Input = use.Input,
                },
            },
        };
        MessageParam result = new UserMessageParam
        {
            Content = new List<ContentBlockParam>
            {
                new ToolResultBlockParam { ToolUseID = use.ID, Content = Weather },
            },
        };
        var answer = await client
            .Messages.CreateStreaming(request with { Messages = [question, call, result] })
            .Select(update =>
                update.TryPickContentBlockDelta(out var block) && block.Delta.TryPickText(out var delta)
                    ? delta.Text
                    : ""
            )
            .ToListAsync();

        Assert.Contains(Weather, string.Concat(answer), StringComparison.Ordinal);
        Assert.True(
            (await client.Messages.CountTokens(new() { Model = Model, Messages = [question] })).InputTokens > 0
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetLimit(0));
        Assert.Contains(
            "your key has $0.00 left",
            (await Assert.ThrowsAnyAsync<AnthropicApiException>(() => client.Messages.Create(request))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task The_demo_needs_nothing_and_serves_its_curl_line_and_the_JavaScript_clients()
    {
        using var demo = new RunningProgram(
            "/",
            [],
            "dotnet",
            TestEnvironment.MinterDll,
            "demo",
            "--empty",
            "--urls",
            Loopback.AnyPort
        );
        var scripts = await NodePackages.InAsync("clients");
        var (url, key) = (await demo.UrlAsync(), await demo.PrintedAsync("(mnt_test_[0-9a-f]{48})"));

        var reply = await RunningProgram.RunAsync("/", "sh", "-c", await demo.PrintedAsync("(?m)^(curl .*)"));
        var loops = await RunningProgram.RunAsync(scripts, "node", "tool-loops.mjs", url, key, Model);

        Assert.StartsWith(
            "This is a simulated answer",
            JsonElement
                .Parse(reply)
                .GetProperty("choices")[0]
                .GetProperty("message")
                .GetProperty("content")
                .GetString(),
            StringComparison.Ordinal
        );
        Assert.Equal(14, Regex.Count(loops, "(?m)^ok "));
        Assert.Equal(0, (await demo.StopAsync()).ExitCode);
    }

    private static OpenAIClient OpenAIAt(string url, string key) =>
        new(new ApiKeyCredential(key), new() { Endpoint = new($"{url}/v1") });

    private static async Task<string> ChatToolLoopAsync(ChatClient chat)
    {
        ChatCompletionOptions options = new() { Tools = { ChatTool.CreateFunctionTool("weather") } };
        var first = (await chat.CompleteChatAsync(["What is the weather?"], options)).Value;
        var call = Assert.Single(first.ToolCalls);
        return (
            await chat.CompleteChatAsync(
                ["What is the weather?", new AssistantChatMessage(first), new ToolChatMessage(call.Id, Weather)],
                options
            )
        )
            .Value
            .Content[0]
            .Text;
    }

    // The package marks its Responses client as experimental.
#pragma warning disable OPENAI001
    private static async Task<string> ResponsesToolLoopAsync(OpenAIClient client)
    {
        var responses = client.GetResponsesClient();
        var tool = OpenAI.Responses.ResponseTool.CreateFunctionTool(
            "weather",
            BinaryData.FromString("""{"type":"object"}"""),
            strictModeEnabled: false
        );
        var first = (
            await responses.CreateResponseAsync(
                new()
                {
                    Model = Model,
                    Tools = { tool },
                    InputItems = { OpenAI.Responses.ResponseItem.CreateUserMessageItem("What is the weather?") },
                }
            )
        ).Value;
        var call = Assert.IsType<OpenAI.Responses.FunctionCallResponseItem>(Assert.Single(first.OutputItems));
        var result = OpenAI.Responses.ResponseItem.CreateFunctionCallOutputItem(call.CallId, Weather);
        return (
            await responses.CreateResponseAsync(
                new()
                {
                    Model = Model,
                    Tools = { tool },
                    PreviousResponseId = first.Id,
                    InputItems = { result },
                }
            )
        ).Value.GetOutputText();
    }
#pragma warning restore OPENAI001
}
