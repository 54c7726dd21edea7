using System.Net;
using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Networks;

/// <summary>The way to the provider: through a real forward proxy, past a private authority, and with headers of its own.</summary>
public sealed class OutboundTests : IDisposable
{
    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = "sk-lab" } };

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task Calls_to_a_provider_with_a_private_authority_and_alerts_go_through_the_proxy()
    {
        using var proxy = await PrivateProxy.TinyproxyAsync();
        await using var hook = await FakeProvider.StartAsync();
        hook.Answer = call => call.JsonAsync("{}");
        var (port, file) = (Loopback.FreePort(), _desk.Save("provider.pem", TestCertificate.SelfSigned()));
        await using var lab = await ServedLab.StartAsync(
            ("MINTER_PROXY", $"http://lab:hunter2@127.0.0.1:{proxy.Port}"),
            ("MINTER_CA_FILE", file),
            ("MINTER_WEBHOOK_URL", $"{hook.BaseUrl}/hook")
        );
        using var tls = await TlsBeforeAsync(lab.Provider, port, file);
        await lab.RestartAsync(() =>
            lab.Save(yaml =>
                Sample.With(
                    "cap_usd: 100",
                    "cap_usd: 0.03",
                    Sample.With(lab.Provider.BaseUrl, $"https://127.0.0.1:{port}/v1", yaml)
                )
            )
        );
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());

        lab.Provider.OutputTokens = 2000;

        var stream = await attendee.ChatAsync($"{Http.Hello[..^1]},\"stream\":true,\"max_tokens\":2000}}");

        Assert.EndsWith("data: [DONE]\n\n", await stream.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        await Eventually.TrueAsync(async () =>
            (decimal)(await attendee.GetAsync("/v1/key").JsonAsync())["spent_usd"]! == 0.02001m
        );
        await Eventually.TrueAsync(() => !hook.Calls.IsEmpty);
        await proxy.Server.PrintedAsync($"(CONNECT 127.0.0.1:{port})");
        await proxy.Server.PrintedAsync($"(POST {hook.BaseUrl}/hook)");
        Assert.DoesNotContain("hunter2", lab.Process.Out + lab.Process.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("lab:wrong@", true, "MINTER_PROXY")]
    [InlineData("", true, "the proxy wants a user and a password")]
    [InlineData("lab:hunter2@", false, "name a private one in MINTER_CA_FILE")]
    public async Task The_live_check_names_what_stands_in_the_way(string login, bool isTrusted, string cause)
    {
        using var proxy = await PrivateProxy.TinyproxyAsync();
        await using var provider = await ListingProvider.StartAsync();
        var (port, file) = (Loopback.FreePort(), _desk.Save("provider.pem", TestCertificate.SelfSigned()));
        using var tls = await TlsBeforeAsync(provider, port, file);
        (_desk.Variables["MINTER_PROXY"], _desk.Variables["MINTER_CA_FILE"]) = (
            $"{login}127.0.0.1:{proxy.Port}",
            isTrusted ? file : ""
        );

        (
            await _desk.RunAsync("check", _desk.Save("lab.yaml", Desk.Lab($"https://127.0.0.1:{port}/v1")), "--live")
        ).AssertSays(1, cause);

        Assert.Empty(provider.Calls);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("none", false)]
    public async Task A_proxy_variable_that_is_not_followed_gets_a_warning(string setting, bool warns)
    {
        await using var provider = await ListingProvider.StartAsync();
        (_desk.Variables["HTTPS_PROXY"], _desk.Variables["MINTER_PROXY"]) = ("http://127.0.0.1:9", setting);

        var ended = await _desk.RunAsync("check", _desk.Save("lab.yaml", Desk.Lab(provider.BaseUrl)), "--live");

        Assert.Equal(
            (0, warns),
            (ended.ExitCode, ended.Error.Contains("HTTPS_PROXY is set", StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task A_query_and_headers_reach_the_provider_and_no_attendee()
    {
        await using var lab = await ServedLab.StartAsync(
            ("OLLAMA_LOGIN", "Basic bGFiOmh1bnRlcjJodW50ZXIy"),
            ("TEAM", "blue")
        );
        await lab.RestartAsync(() =>
            lab.Save(yaml =>
                Sample.With(
                    "/v1\n",
                    "/v1/?api-version=2024-10-21\n  headers_env: {Authorization: OLLAMA_LOGIN, X-Team: TEAM}\n",
                    yaml
                )
            )
        );
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());
        attendee.DefaultRequestHeaders.Add("X-Team", "red");

        Assert.Equal(HttpStatusCode.OK, (await attendee.ChatAsync()).StatusCode);

        var call = Assert.Single(lab.Provider.Calls);
        Assert.Equal(
            ("/v1/chat/completions?api-version=2024-10-21", "Basic bGFiOmh1bnRlcjJodW50ZXIy", "blue"),
            (call.Target, call.Headers["Authorization"], call.Headers["X-Team"])
        );
        lab.Provider.Answer = echo =>
            echo.JsonAsync(
                $$$"""{"error":{"message":"Bad request by {{{echo.Headers["Authorization"]}}} of blue"}}""",
                400
            );
        var error = await (await attendee.ChatAsync()).Content.ReadAsStringAsync();
        Assert.Contains("Bad request by", error, StringComparison.Ordinal);
        Assert.DoesNotContain("bGFiOmh1bnRlcjJodW50ZXIy", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{X-Team: UNSET_TEAM}", "UNSET_TEAM, for the header X-Team, is not set")]
    [InlineData("{Host: LAB_KEY}", "Minter sets Host itself")]
    [InlineData("{X-Team: LAB_KEY, x-team: LAB_KEY}", "twice")]
    [InlineData("[LAB_KEY]", "{X-Team: MY_TEAM}")]
    public async Task A_header_that_cannot_be_sent_stops_the_start_with_its_cause(string headers, string cause)
    {
        _desk.Save(
            "lab.yaml",
            Sample.With("/v1\n", $"/v1\n  headers_env: {headers}\n", Desk.Lab("http://127.0.0.1:9/v1"))
        );

        (
            await _desk.RunAsync(
                "serve",
                "--workshops",
                _desk.Folder,
                "--data",
                _desk.PathOf("data"),
                "--urls",
                Loopback.AnyPort
            )
        ).AssertFailsInOneLine(cause);
    }

    private static Task<PrivateProxy> TlsBeforeAsync(FakeProvider provider, int port, string file) =>
        PrivateProxy.NginxAsync(
            port,
            $"ssl_certificate {file}; ssl_certificate_key {file}; location /v1 {{ proxy_pass {provider.BaseUrl}; }}"
        );
}
