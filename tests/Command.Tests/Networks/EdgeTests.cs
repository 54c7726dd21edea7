using System.Net;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Command.Networks;

/// <summary>Real nginx plays Cloudflare and Tailscale, as their documentation describes them.</summary>
public sealed class EdgeTests : IDisposable
{
    private const string Ray = "proxy_set_header CF-Ray 8f1a2b3c4d5e6f70-FRA;";

    private const string OwnErrorPage = """
        proxy_intercept_errors on;
        error_page 502 504 520 521 522 523 524 525 526 = @page;
        location @page { return 502 "The edge's page"; }
        """;

    private readonly int _port = Loopback.FreePort();
    private readonly Desk _outside = new();

    private string Url => $"http://127.0.0.1:{_port}";

    public void Dispose() => _outside.Dispose();

    [Theory]
    [InlineData(401, """{"error":{"code":"invalid_api_key"}}""", 502, 503, "organizer")]
    [InlineData(504, "<html>Timeout</html>", 504, 503, "tell the organizer")]
    [InlineData(502, """{"error":{"message":"The model fell over"}}""", 502, 503, "The model fell over")]
    [InlineData(504, """{"error":{"message":"The model fell asleep"}}""", 504, 503, "The model fell asleep")]
    [InlineData(522, """{"detail":"The origin is silent"}""", 522, 503, "The origin is silent")]
    [InlineData(500, """{"error":{"message":"A bug"}}""", 500, 500, "A bug")]
    public async Task An_error_keeps_its_words_through_Cloudflare_and_its_status_for_all_others(
        int given,
        string body,
        int usual,
        int throughEdge,
        string words
    )
    {
        await using var minter = await TestMinter.StartAsync();
        minter.Provider.Answer = call => call.JsonAsync(body, given);
        using var edge = await EdgeAsync(minter, Ray + OwnErrorPage);
        var key = (await minter.IssueKeyAsync()).Secret;
        using HttpClient near = minter.Client(key),
            far = Http.Client(Url, key);

        foreach (var route in (string[])["/v1/chat/completions", "/v1/messages", "/chat/completions"])
        {
            var request = $"{Http.Hello[..^1]},\"max_tokens\":20}}";
            using var direct = await near.PostJsonAsync(route, request);
            using var passed = await far.PostJsonAsync(route, request);

            Assert.Equal((usual, throughEdge), ((int)direct.StatusCode, (int)passed.StatusCode));
            Assert.Contains(words, await passed.Content.ReadAsStringAsync(), StringComparison.Ordinal);
            Assert.Equal(direct.Header("x-should-retry"), passed.Header("x-should-retry"));
        }
    }

    [Fact]
    public async Task Without_the_mark_of_Cloudflare_the_same_edge_swallows_the_words()
    {
        await using var minter = await TestMinter.StartAsync();
        minter.Provider.Answer = call => call.JsonAsync("<html>Down</html>", StatusCodes.Status502BadGateway);
        using var edge = await EdgeAsync(minter, OwnErrorPage);
        using var client = Http.Client(Url, (await minter.IssueKeyAsync()).Secret);

        Assert.Equal("The edge's page", await (await client.ChatAsync()).Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_page_keeps_its_words_too()
    {
        await using var issuer = await Loopback.ServeAsync(http => Results.NotFound().ExecuteAsync(http));
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables =
                {
                    ["MINTER_OIDC_ISSUER"] = issuer.Urls.First(),
                    ["MINTER_OIDC_CLIENT_ID"] = "minter",
                    ["MINTER_OIDC_CLIENT_SECRET"] = "secret",
                },
            }
        );
        using var edge = await EdgeAsync(minter, Ray + OwnErrorPage);
        using HttpClient near = minter.Client(),
            far = Http.Client(Url);

        using var direct = await near.SendFormAsync(await near.OpenAsync("/w/lab"), "/w/lab", ("provider", "oidc"));
        using var passed = await far.SendFormAsync(await far.OpenAsync("/w/lab"), "/w/lab", ("provider", "oidc"));

        Assert.Equal(
            (HttpStatusCode.BadGateway, HttpStatusCode.ServiceUnavailable),
            (direct.StatusCode, passed.StatusCode)
        );
        Assert.Equal(
            Forms.TextOf(await direct.Content.ReadAsStringAsync(), "<h1"),
            Forms.TextOf(await passed.Content.ReadAsStringAsync(), "<h1")
        );
    }

    [Theory]
    [InlineData(
        "if ($http_user_agent ~ ^(OpenAI|Anthropic)/) { return 403; }",
        "Status 403 for OpenAI/Python, OpenAI/JS, OpenAI/2.15.0, Anthropic/Python, Anthropic/JS.",
        "\"Block AI bots\""
    )]
    [InlineData(
        "if ($http_user_agent ~ ^claude) { return 444; }",
        "No answer for claude-cli/",
        "a rule on user agents"
    )]
    [InlineData("if ($http_user_agent !~ ^Mozilla) { return 403; }", "with status 403", "\"Bot Fight Mode\"")]
    [InlineData("location = /v1/messages { return 404; }", "Status 404 for Anthropic/Python", "pass every path")]
    [InlineData(
        "proxy_intercept_errors on; error_page 401 /healthz;",
        "replaces Minter's errors",
        "proxy_intercept_errors off"
    )]
    public async Task The_check_sees_what_SDKs_will_see_and_names_the_setting(string rule, string seen, string setting)
    {
        await using var minter = await StartOnTimeAsync();
        using var edge = await EdgeAsync(minter, rule);

        (await _outside.RunAsync("check", "--url", Url)).AssertSays(1, seen, setting, "1 error, 0 warnings");
        Assert.Empty(minter.Provider.Calls);
    }

    [Theory]
    [InlineData("", "warning: The requests did not come through Tailscale Funnel")]
    [InlineData("proxy_set_header Tailscale-Funnel-Request ?1;", "ok: The requests came through Tailscale Funnel")]
    public async Task The_check_says_whether_it_went_round_Funnel(string rule, string finding)
    {
        await using var minter = await StartOnTimeAsync();
        using var edge = await EdgeAsync(minter, rule);

        // As the proxy, nginx gets every request, and the name is never looked up.
        _outside.Variables["MINTER_PROXY"] = Url;

        (await _outside.RunAsync("check", "--url", "http://laptop.example.ts.net")).AssertSays(0, finding);
    }

    [Theory]
    [InlineData("", "warning: Cloudflare's header CF-Ray does not reach Minter")]
    [InlineData(Ray, "0 warnings")]
    public async Task The_check_says_whether_the_mark_of_Cloudflare_gets_through(string rule, string finding)
    {
        await using var minter = await StartOnTimeAsync();
        using var edge = await EdgeAsync(minter, $"add_header CF-Ray 8f1a2b3c4d5e6f70-FRA always; {rule}");

        (await _outside.RunAsync("check", "--url", Url)).AssertSays(0, finding);
    }

    private static Task<TestMinter> StartOnTimeAsync() =>
        TestMinter.StartAsync(new TestSetup { Time = TimeProvider.System });

    private Task<PrivateProxy> EdgeAsync(TestMinter minter, string rules) =>
        PrivateProxy.NginxAsync(
            _port,
            $$"""
            proxy_http_version 1.1;
            proxy_set_header Host $http_host;
            client_max_body_size 32m;
            {{rules}}
            location / { proxy_pass {{minter.Url}}; }
            """
        );
}
