using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command.Networks;

/// <summary>Minter behind real Caddy and nginx, set up as the docs say.</summary>
public sealed class FrontProxyTests : IDisposable
{
    private readonly int _port = Loopback.FreePort();
    private readonly Desk _outside = new();

    public void Dispose() => _outside.Dispose();

    [Fact]
    public async Task Behind_Caddy_a_claim_and_a_stream_work_over_TLS_with_no_address_set()
    {
        var url = $"https://localhost:{_port}";
        await using var minter = await StartAsync(null);
        using var caddy = await PrivateProxy.CaddyAsync(_port, minter.Url);

        await ClaimAndStreamAsync(minter, url, caddy.AuthorityFile);

        (await CheckAsync(url)).AssertSays(1, "an authority that is not trusted", "MINTER_CA_FILE");
        _outside.Variables["MINTER_CA_FILE"] = caddy.AuthorityFile;
        (await CheckAsync($"localhost:{_port}/w/lab")).AssertSays(
            0,
            "is trusted",
            "Events arrive as they are sent",
            "arrives whole"
        );
        Assert.Single(minter.Provider.Calls);
    }

    [Theory]
    [InlineData("")]
    [InlineData("/")]
    public async Task Under_a_path_they_work_whether_or_not_nginx_takes_it_off(string slash)
    {
        var url = $"http://127.0.0.1:{_port}/llm";
        await using var minter = await StartAsync(url);
        using var nginx = await PrivateProxy.NginxAsync(_port, Documented(minter.Url + slash, "/llm/"));

        await ClaimAndStreamAsync(minter, url, null);

        (await CheckAsync($"{url}/v1")).AssertSays(0, "0 errors, 0 warnings");
    }

    [Theory]
    [InlineData(
        "proxy_buffering off;",
        "proxy_buffering on; proxy_ignore_headers X-Accel-Buffering; gzip on; gzip_types *;",
        "arrives all at once"
    )]
    [InlineData("client_max_body_size 32m;", "", "client_max_body_size 32m")]
    [InlineData("proxy_set_header Host $http_host;", "", "Set MINTER_PUBLIC_URL=http://127.0.0.1:")]
    [InlineData("proxy_buffering off;", "return 302 /login;", "It redirects to")]
    [InlineData("proxy_buffering off;", "return 200 Welcome;", "is not Minter")]
    public async Task The_check_names_the_one_thing_that_a_proxy_does_wrong(string good, string bad, string advice)
    {
        await using var minter = await StartAsync(null);
        using var nginx = await PrivateProxy.NginxAsync(
            _port,
            WorkshopFiles.Sample.With(good, bad, Documented(minter.Url, "/"))
        );

        (await CheckAsync($"http://127.0.0.1:{_port}")).AssertSays(1, advice, "1 error, 0 warnings");
    }

    [Theory]
    [InlineData("127.0.0.1", -1, "has expired")]
    [InlineData("localhost", 1, "is for another name")]
    public async Task The_check_says_what_is_wrong_with_a_certificate(string host, int daysLeft, string cause)
    {
        var file = _outside.Variables["MINTER_CA_FILE"] = _outside.Save(
            "server.pem",
            TestCertificate.SelfSigned(daysLeft)
        );
        using var nginx = await PrivateProxy.NginxAsync(_port, $"ssl_certificate {file}; ssl_certificate_key {file};");

        (await CheckAsync($"https://{host}:{_port}")).AssertSays(1, cause);
    }

    [Fact]
    public async Task The_check_says_when_nothing_listens() =>
        (await CheckAsync($"http://127.0.0.1:{_port}")).AssertSays(1, "the connection is refused");

    private static Task<TestMinter> StartAsync(string? url) =>
        TestMinter.StartAsync(
            new TestSetup
            {
                PublicUrl = url,
                Time = TimeProvider.System,
                Workshop = workshop => workshop with { StartsAt = null, EndsAt = null },
            }
        );

    private static string Documented(string target, string path)
    {
        var page = File.ReadAllText(Path.Combine(TestEnvironment.RepositoryRoot, "docs", "public-address.md"));
        var block = Regex.Match(page, "```nginx\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;
        return WorkshopFiles.Sample.With(
            "location / ",
            $"location {path} ",
            WorkshopFiles.Sample.With("http://127.0.0.1:8080", target, block)
        );
    }

    private static async Task ClaimAndStreamAsync(TestMinter minter, string url, string? authority)
    {
        var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false };
        handler.SslOptions.CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        handler.SslOptions.CertificateChainPolicy.CustomTrustStore.ImportFromPem(
            authority is null ? "" : await File.ReadAllTextAsync(authority)
        );
        using var client = new HttpClient(handler) { BaseAddress = new(url), Timeout = Eventually.Deadline };

        await client.SubmitAsync($"{url}/admin", ("key", TestMinter.AdminKey));
        var projector = await client.OpenAsync($"{url}/admin/w/lab/projector");
        var page = await client.SubmitAsync(
            $"{url}/w/lab",
            ("email", "attendee1@example.org"),
            ("code", Forms.TextOf(projector, "id=\"room-code\""))
        );
        Assert.Equal($"{url}/v1", Forms.TextOf(page, "id=\"base-url\""));
        var style = Regex.Match(page, "href=\"([^\"]*\\.css[^\"]*)\"").Groups[1].Value;
        Assert.Equal("text/css", (await client.GetAsync(style)).Content.Headers.ContentType?.MediaType);

        // The provider goes on only once the first event has come through.
        var heard = new TaskCompletionSource();
        minter.Provider.Answer = call => call.CompleteChatAsync(() => heard.Task);
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{url}/v1/chat/completions")
        {
            Content = Http.Json($"{Http.Hello[..^1]},\"stream\":true}}"),
            Headers = { Authorization = new("Bearer", Forms.KeyOn(page)) },
        };
        using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        using var events = new StreamReader(await response.Content.ReadAsStreamAsync());
        Assert.Contains(
            "Hello from ",
            await events.ReadLineAsync().WaitAsync(Eventually.Deadline),
            StringComparison.Ordinal
        );
        heard.SetResult();
        Assert.EndsWith("data: [DONE]\n\n", await events.ReadToEndAsync(), StringComparison.Ordinal);
        await Eventually.TrueAsync(async () => await minter.UsageRowsAsync() is [{ CostNanos: 210_000 }]);
    }

    private Task<Ended> CheckAsync(string url) => _outside.RunAsync("check", "--url", url);
}
