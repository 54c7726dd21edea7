using System.Net;
using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Serving;

public sealed class SecondProviderTests
{
    private const string Stored =
        """{"id":"resp_1","object":"response","output":[],"usage":{"input_tokens":10,"output_tokens":20}}""";

    [Theory]
    [InlineData(", api_key_env: OTHER_KEY", "Bearer sk-other")]
    [InlineData("", null)]
    public async Task A_model_goes_to_its_own_provider_with_that_key_alone_under_the_same_budget(
        string keyField,
        string? sent
    )
    {
        await using var other = await FakeProvider.StartAsync();
        await using var lab = await ServedLab.StartAsync(
            ("OTHER_KEY", "sk-other"),
            ("UPSTREAM_API_KEY", "sk-not-theirs")
        );
        await lab.RestartAsync(() =>
            lab.Save(yaml =>
                Sample.With(
                    "  models:",
                    "  provider_limit: {rpm: 1, wait_seconds: 0}\n  models:",
                    WithSecond(yaml, other.BaseUrl, keyField)
                )
            )
        );
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());

        // The stated limit is the first provider's.
        foreach (var model in new[] { "m", "second", "second" })
        {
            Assert.Equal(
                HttpStatusCode.OK,
                (await attendee.ChatAsync(Sample.With("\"m\"", $"\"{model}\"", Http.Hello))).StatusCode
            );
        }

        Assert.Equal($"Bearer {TestWorkshop.UpstreamKey}", Assert.Single(lab.Provider.Calls).Headers["Authorization"]);
        Assert.Equal([sent, sent], other.Calls.Select(call => call.Headers.GetValueOrDefault("Authorization")));
        Assert.Equal(0.00105m, (decimal)(await attendee.GetAsync("/v1/key").JsonAsync())["spent_usd"]!);
    }

    [Fact]
    public async Task A_stored_response_stays_with_its_provider()
    {
        await using var other = await FakeProvider.StartAsync();
        await using var lab = await ServedLab.StartAsync();
        await lab.RestartAsync(() => lab.Save(yaml => WithSecond(yaml, other.BaseUrl, "")));
        other.Answer = call => call.JsonAsync(Stored);
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());
        Task<HttpResponseMessage> GoOnAsync(string model) =>
            attendee.PostJsonAsync(
                "/v1/responses",
                $$"""{"model":"{{model}}","input":"more","previous_response_id":"resp_1"}"""
            );

        await attendee.PostJsonAsync("/v1/responses", """{"model":"second","input":"hi"}""");

        Assert.Equal(HttpStatusCode.OK, (await GoOnAsync("second")).StatusCode);
        Assert.Contains(
            "stored at another provider",
            await (await GoOnAsync("m")).Content.ReadAsStringAsync(),
            StringComparison.Ordinal
        );
        Assert.Empty(lab.Provider.Calls);
    }

    [Fact]
    public async Task The_live_check_tries_each_provider_even_where_the_first_fails_and_names_a_missing_key()
    {
        await using var first = await ListingProvider.StartAsync(call => call.JsonAsync("{}", 401));
        await using var other = await ListingProvider.StartAsync();
        using var desk = new Desk { Variables = { ["LAB_KEY"] = "sk-lab" } };
        var file = desk.Save(
            "lab.yaml",
            WithSecond(Desk.Lab(first.BaseUrl), other.BaseUrl, ", api_key_env: OTHER_KEY")
        );

        (await desk.RunAsync("check", file, "--live")).AssertSays(
            1,
            "upstream.models[0].upstream.api_key_env: OTHER_KEY is not set"
        );
        (await desk.RunAsync("serve", "--workshops", desk.Folder, "--data", desk.PathOf("data"))).AssertFailsInOneLine(
            "OTHER_KEY is not set"
        );

        desk.Variables["OTHER_KEY"] = "sk-other";
        (await desk.RunAsync("check", file, "--live")).AssertSays(
            1,
            "rejects the key in LAB_KEY",
            "second: key and id accepted"
        );
        Assert.All(other.Calls, call => Assert.Equal("Bearer sk-other", call.Headers["Authorization"]));
    }

    [Theory]
    [InlineData(
        "      price_in_per_mtok",
        "      upstream: {preset: openai}\n      price_in_per_mtok",
        "works only there"
    )]
    [InlineData("  budget_usd", "  group_budget_usd: 5\n  budget_usd", "no budget that keys share")]
    public void Mint_mode_says_that_it_cannot(string old, string replacement, string cause) =>
        Assert.Contains(
            Sample
                .Read(Sample.With("openrouter:", "openrouter:\n  mode: mint", Sample.With(old, replacement)))
                .Problems,
            problem => !problem.IsWarning && problem.Message.Contains(cause, StringComparison.Ordinal)
        );

    private static string WithSecond(string yaml, string url, string keyField) =>
        Sample.With(
            "  models:\n",
            $"  models:\n    - {{id: second, price_in_per_mtok: 2, price_out_per_mtok: 20, upstream: {{base_url: '{url}'{keyField}}}}}\n",
            yaml
        );
}
