using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;
using Npgsql;

namespace Minter.Tests.Portal.Guards;

public sealed class PipelineTests
{
    [Fact]
    public async Task Pages_are_never_stored_and_may_load_only_their_own_assets()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = await minter.OrganizerAsync();
        var key = await minter.ClaimAsync(visitor, "a@example.org");

        foreach (
            var page in new[]
            {
                key,
                await visitor.OpenAsync(Room.Dashboard),
                await visitor.OpenAsync("/w/none"),
                await visitor.OpenAsync($"{Room.Dashboard}/attendees.csv"),
            }
        )
        {
            Assert.True(page.Response.Headers.CacheControl!.NoStore);
            Assert.StartsWith(
                "default-src 'none'; script-src 'self'; style-src 'self';",
                page.Response.Header("Content-Security-Policy")
            );
        }

        foreach (var asset in key.Document.QuerySelectorAll("link, script, img"))
        {
            var served = await visitor.OpenAsync(asset.GetAttribute("href") ?? asset.GetAttribute("src")!);
            Assert.Equal(
                (HttpStatusCode.OK, TimeSpan.FromDays(365)),
                (served.Status, served.Response.Headers.CacheControl!.MaxAge)
            );
        }
    }

    [Theory]
    [InlineData("https://keys.example.org", true)]
    [InlineData("http://192.0.2.7:8080", false)]
    public async Task The_public_url_decides_on_secure_cookies_and_on_addresses(string publicUrl, bool secure)
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                PublicUrl = publicUrl,
                Variables = new()
                {
                    ["MINTER_GITHUB_CLIENT_ID"] = "id",
                    ["MINTER_GITHUB_CLIENT_SECRET"] = "secret",
                    ["MINTER_SIGN_IN"] = "github room-code",
                },
            }
        );

        // This stands where the proxy would: it follows no redirect, and passes secure cookies on over http.
        using var proxy = new HttpClient(
            new SocketsHttpHandler
            {
                UseCookies = false,
                UseProxy = false,
                AllowAutoRedirect = false,
            }
        )
        {
            BaseAddress = new(minter.Url),
        };
        List<string> cookies = [];
        async Task<Seen> SendAsync(string path, Dictionary<string, string>? form = null)
        {
            using var request = new HttpRequestMessage(form is null ? HttpMethod.Get : HttpMethod.Post, path)
            {
                Content = form is null ? null : new FormUrlEncodedContent(form),
            };
            request.Headers.TryAddWithoutValidation(
                "Cookie",
                string.Join("; ", cookies.Select(cookie => cookie.Split(';')[0]))
            );
            var response = await proxy.SendAsync(request);
            cookies.AddRange(response.Headers.TryGetValues("Set-Cookie", out var set) ? set : []);
            return new(path, response, await response.Content.ReadAsStringAsync());
        }

        var token = (await SendAsync(Room.ClaimPage))
            .Document.QuerySelector("[name=form_token]")!
            .GetAttribute("value")!;
        var trip = await SendAsync(Room.ClaimPage, new() { ["form_token"] = token, ["provider"] = "github" });
        await SendAsync(
            Room.ClaimPage,
            new()
            {
                ["form_token"] = token,
                ["email"] = "a@example.org",
                ["code"] = await minter.RoomCodeAsync(),
            }
        );
        await SendAsync("/admin/sign-in", new() { ["form_token"] = token, ["key"] = TestMinter.AdminKey });

        Assert.Contains(
            $"redirect_uri={Uri.EscapeDataString($"{publicUrl}/signin-github")}",
            trip.Response.Header("Refresh")
        );
        Assert.Equal($"{publicUrl}/v1", (await SendAsync(Room.KeyPage)).Of("#base-url"));
        Assert.Equal(4, cookies.Count);
        Assert.All(cookies, cookie =>
            Assert.Equal(
                (secure, true),
                (
                    cookie.Contains("; secure", StringComparison.Ordinal),
                    cookie.EndsWith("samesite=lax; httponly", StringComparison.Ordinal)
                )
            )
        );
    }

    [Fact]
    public async Task Start_up_and_calls_to_the_gateway_do_no_work_for_the_portal()
    {
        ConcurrentQueue<string> asked = [];
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Configure = host =>
                    host.Services.AddSingleton<IAuthenticationSchemeProvider>(services => new WatchedSchemes(
                        services.GetRequiredService<IOptions<AuthenticationOptions>>(),
                        asked
                    )),
            }
        );
        using var client = minter.Client((await minter.IssueKeyAsync()).Secret);

        var (call, stray) = (
            await client.ChatAsync(),
            await client.PostJsonAsync("/w/lab/chat/completions", Http.Hello)
        );

        Assert.Equal((HttpStatusCode.OK, null), (call.StatusCode, call.Header("Content-Security-Policy")));
        Assert.Contains("must end in /v1", (string?)(await stray.JsonAsync())["error"]!["message"]);
        Assert.Empty(asked);
        Assert.Empty(await minter.RowsAsync<KeyRingRow>());
        await client.GetAsync("/");
        Assert.Single(asked);
    }

    [Fact]
    public async Task Bad_requests_get_a_page_that_says_so()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = await minter.OrganizerAsync();

        foreach (
            var path in new[]
            {
                "/nothing",
                "/w/none",
                "/w/none/key",
                "/admin/w/none",
                $"{Room.Dashboard}/attendees/none",
            }
        )
        {
            Assert.Equal(
                (HttpStatusCode.NotFound, "There is no such page"),
                await visitor.OpenAsync(path) is var page ? (page.Status, page.Of("h1")) : default
            );
        }

        Assert.Equal("That address cannot be opened", (await visitor.OpenAsync("/admin/audit?before=x")).Of("h1"));
        Assert.Equal("That address cannot be opened", (await visitor.OpenAsync($"{Room.KeyPage}/replace")).Of("h1"));
        Assert.Equal(
            "That form is too large",
            (await minter.ClaimAsync("a@example.org", ("name", new('n', 70_000)))).Of("h1")
        );
        Assert.DoesNotContain(minter.Log.Lines, line => line.StartsWith("Error", StringComparison.Ordinal));
    }

    [Fact]
    public async Task While_postgresql_is_away_pages_and_claims_say_so_and_then_recover()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        await using var cold = await minter.StartSecondNodeAsync();
        var database = new Uri(minter.Storage.Postgres!);
        await using var server = new NpgsqlConnection(
            $"Host={database.Host};Port={database.Port};Username={database.UserInfo};Database=postgres;Pooling=false;GSS "
                + "Encryption Mode=Disable"
        );
        await server.OpenAsync();
        var name = database.AbsolutePath[1..];

        await AssertOutageAsync(minter, "Minter cannot reach PostgreSQL.", async isAway =>
        {
            await using var command = new NpgsqlCommand($"ALTER DATABASE {name} ALLOW_CONNECTIONS {!isAway}", server);
            await command.ExecuteNonQueryAsync();
            if (isAway)
            {
                command.CommandText =
                    $"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{name}'";
                await command.ExecuteNonQueryAsync();
            }

            // This node has not read its key ring yet.
            using var visitor = cold.Visit();
            await Eventually.TrueAsync(async () =>
                (await visitor.OpenAsync("/link")).Status
                == (isAway ? HttpStatusCode.ServiceUnavailable : HttpStatusCode.OK)
            );
        });
    }

    [Fact]
    public async Task While_the_ledger_cannot_answer_pages_and_claims_say_so_and_then_recover()
    {
        const string Reason = "Minter cannot reach Redis.";
        var away = false;
        object? Answer(string member) =>
            !away ? null
            : member == "get_IsReady" ? (object)false
            : throw new LedgerUnavailableException(Reason);
        await using var minter = await TestMinter.StartAsync(
            new TestSetup { Configure = host => LedgerStandIn.Use(host, Answer) }
        );

        await AssertOutageAsync(minter, Reason, isAway => Task.FromResult(away = isAway));
    }

    private static async Task AssertOutageAsync(TestMinter minter, string reason, Func<bool, Task> setAway)
    {
        using Visitor holder = await minter.OrganizerAsync(),
            newcomer = minter.Visit();
        await minter.ClaimAsync(holder, "a@example.org");
        var (form, code) = (await newcomer.OpenAsync(Room.ClaimPage), await minter.RoomCodeAsync());
        Task<Seen> ClaimAsync() => newcomer.PressAsync(form, "Get my key", ("email", "b@example.org"), ("code", code));

        await setAway(true);

        foreach (
            var path in new[]
            {
                "/",
                Room.ClaimPage,
                Room.KeyPage,
                "/admin",
                Room.Dashboard,
                Room.Controls,
                $"{Room.Dashboard}/projector",
                $"{Room.Dashboard}/usage.csv",
            }
        )
        {
            var page = await holder.OpenAsync(path);
            Assert.Equal((path, HttpStatusCode.ServiceUnavailable), (path, page.Status));
            Assert.StartsWith(reason, page.Of("#message"));
        }

        var claim = await ClaimAsync();
        Assert.Equal(
            (HttpStatusCode.ServiceUnavailable, "Keys cannot be claimed right now"),
            (claim.Status, claim.Of("h1"))
        );
        await setAway(false);
        await Eventually.TrueAsync(async () => (await ClaimAsync()).Key is not null);
        Assert.Equal(2, await minter.KeyCountAsync());
    }

    private sealed class WatchedSchemes(IOptions<AuthenticationOptions> options, ConcurrentQueue<string> asked)
        : AuthenticationSchemeProvider(options)
    {
        public override Task<IEnumerable<AuthenticationScheme>> GetRequestHandlerSchemesAsync()
        {
            asked.Enqueue("the authentication middleware ran");
            return base.GetRequestHandlerSchemesAsync();
        }
    }
}
