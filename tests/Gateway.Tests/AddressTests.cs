using Minter.Ledger.Usage;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>The other addresses and names by which clients ask for a model.</summary>
public sealed class AddressTests
{
    [Theory]
    [InlineData("/chat/completions", "/v1/chat/completions")]
    [InlineData("//v1/chat/completions/", "/v1/chat/completions")]
    [InlineData("/v1/chat/completions/chat/completions", "/v1/chat/completions")]
    [InlineData("/v1/v1/messages", "/v1/messages")]
    [InlineData("/openai/v1/responses", "/v1/responses")]
    public async Task A_slip_in_the_base_url_that_leaves_no_doubt_is_served(string path, string route)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync("""{"usage":{"input_tokens":10,"output_tokens":20}}""");
        await attendee.Client.PostJsonAsync(attendee.Minter.Url + path, """{"model":"m"}""").OkAsync();
        Assert.Equal(route, Assert.Single(attendee.Provider.Calls).Target);
    }

    [Fact]
    public async Task The_model_list_is_found_without_v1_and_has_the_context_length()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 200_000 });
        Assert.Equal(
            200_000,
            (int?)(await attendee.Client.GetAsync("/models").JsonAsync())["data"]![0]!["context_length"]
        );
        (await attendee.Client.GetAsync("/w/lab/models").RefusedAsync(404, "unknown_route")).Says("must end in /v1");
    }

    [Theory]
    [InlineData("vendor/m", """{"messages":[{"role":"user","content":"hi"}]}""")]
    [InlineData("vendor%2Fm", """{"model":"ignored","messages":[{"role":"user","content":"hi"}]}""")]
    [InlineData("vendor/m", "{ }")]
    public async Task An_Azure_client_names_its_model_in_the_address_and_its_key_in_its_own_header(
        string deployment,
        string body
    )
    {
        await using var attendee = await Attendee.StartAsync(Model("vendor/m", 1, 10));
        using var azure = attendee.Minter.Client();
        azure.DefaultRequestHeaders.Add("api-key", attendee.Key.Secret);

        await azure
            .PostJsonAsync($"/openai/deployments/{deployment}/chat/completions?api-version=2024-10-21", body)
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal(("/v1/chat/completions", "vendor/m"), (call.Target, (string?)call.Body["model"]));
    }

    [Theory]
    [InlineData("claude-haiku-5", "small")]
    [InlineData("claude-haiku-4", "large")]
    [InlineData("claude-opus-5:online", "large")]
    [InlineData("claude-own", "claude-own")]
    public async Task An_alias_reaches_its_model_at_that_models_price(string asked, string reached)
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Models =
                [
                    Model("large", 10, 100) with
                    {
                        Aliases = ["claude-*", "claude-haiku-4"],
                    },
                    Model("small", 1, 10) with
                    {
                        Aliases = ["claude-haiku-*"],
                    },
                    Model("claude-own", 1, 10),
                ],
            }
        );
        var request = $$"""{"model":"{{asked}}"}""";

        await attendee.Client.ChatAsync(request).OkAsync();

        Assert.Equal(reached, (string?)Assert.Single(attendee.Provider.Calls).Body["model"]);
        Assert.Equivalent(
            new { Model = reached, CostNanos = Usd(reached == "large" ? 0.0021m : 0.00021m) },
            await attendee.LastRowAsync()
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key =>
            key.AllowedModels = [reached == "large" ? "small" : "large"]
        );
        await attendee.Client.ChatAsync(request).RefusedAsync(403, "model_not_allowed");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Completions_are_held_for_every_prompt_and_choice_and_metered_like_chat(bool isStream)
    {
        const string Reply = """{"choices":[{"text":"b"}],"usage":{"prompt_tokens":10,"completion_tokens":20}}""";
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => isStream ? call.EventsAsync(Reply, "[DONE]") : call.JsonAsync(Reply);

        await attendee
            .Client.PostJsonAsync(
                "/v1/completions",
                $$"""{"model":"m","prompt":["a","b",[1,2]],"n":2,"best_of":1,"max_tokens":1000,"stream":{{(isStream ? "true" : "false")}} }"""
            )
            .TextAsync();

        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
        Assert.InRange((await attendee.LastRowAsync()).HeldNanos, Usd(0.06m), Usd(0.062m));
        Assert.Equal(isStream, Assert.Single(attendee.Provider.Calls).Body.ContainsKey("stream_options"));
    }
}
