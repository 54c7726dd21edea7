using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Alerts;
using Minter.Ledger.Alerts;
using Minter.Tests.Portal.Harness;
using StandardWebhooks;

namespace Minter.Tests.Portal.Organizing;

public sealed class AlertTests : IAsyncLifetime
{
    private const string Secret = "whsec_bWludGVyIHRlc3RzIHNpZ24gd2l0aCB0aGlz";

    private readonly ConcurrentQueue<(string Id, JsonNode Body)> _arrived = new();
    private readonly ConcurrentQueue<string> _refusedIds = new();
    private WebApplication _receiver = null!;
    private volatile bool _isDown;

    public async Task InitializeAsync() => _receiver = await Loopback.ServeAsync(ReceiveAsync);

    public async Task DisposeAsync() => await _receiver.DisposeAsync();

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Each_alert_arrives_once_over_nodes_and_restarts_and_names_nobody(Store store)
    {
        await using var minter = await StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        var key = (await minter.ClaimAsync("private@example.org", ("name", "Private"))).Key;
        await ArrivedAsync(1);
        minter.Provider.Answer = call => call.JsonAsync("""{"error":{"code":"insufficient_quota"}}""", 429);
        await minter.CallAsync(key);
        await ArrivedAsync(2);

        async Task SpendAsync(int calls, int alerts)
        {
            for (var call = 0; call < calls; call++)
            {
                Assert.Equal("ok", await minter.CallAsync(key));
            }

            await ArrivedAsync(alerts);
        }

        // Five cents a call, of a cap of one dollar.
        (minter.Provider.Answer, minter.Provider.InputTokens, minter.Provider.OutputTokens) = (
            call => call.CompleteChatAsync(),
            10,
            4999
        );
        await minter.CallAsync(key);
        await ArrivedAsync(3);
        await SpendAsync(calls: 9, alerts: 4);
        await SpendAsync(calls: 7, alerts: 5);
        await SpendAsync(calls: 2, alerts: 6);
        await Eventually.TrueAsync(async () => await minter.CallAsync(key) != "ok");
        await ArrivedAsync(7);

        await minter.RestartAsync();
        using var script = minter.Client(TestMinter.AdminKey);
        await script.PatchAsync("/api/v1/workshops/lab", Http.Json("""{"cap_usd":1.2}"""));
        await minter.Get<AlertWatch>().RaiseAsync();
        Assert.Equal(7, (await minter.RowsAsync<AlertRow>()).Count);
        await SpendAsync(calls: 3, alerts: 8);
        await Eventually.TrueAsync(async () => await minter.CallAsync(key) != "ok");
        await ArrivedAsync(9);

        string[] expected =
        [
            "workshop.full: R&amp;D &lt;!channel&gt; is full",
            "provider.failing: .* out of credit",
            "provider.recovered",
            .. (
                (string[])
                    [
                        "spent 50%",
                        "spent 80%",
                        "spent 95%",
                        @"reached its cap.*of \$1\.00",
                        "spent 95%",
                        @"reached its cap.*of \$1\.20",
                    ]
            ).Select(text => $"workshop.spend: .*{text}"),
        ];
        Assert.Equal(expected.Length, _arrived.Count);
        Assert.All(expected.Zip(_arrived), pair =>
            Assert.Matches(pair.First, $"{pair.Second.Body["type"]}: {pair.Second.Body["text"]}")
        );
        Assert.All(_arrived, alert => Assert.Equal("lab", (string?)alert.Body["workshop"]));
        Assert.All(_arrived, alert => Assert.DoesNotMatch("(?i)private|key_|mnt_", alert.Body.ToJsonString()));
    }

    [Fact]
    public async Task A_webhook_that_is_down_is_shown_and_tried_again_under_the_same_id()
    {
        _isDown = true;
        await using var minter = await StartAsync(Store.Embedded);
        using var organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync("a@example.org");
        await Eventually.TrueAsync(async () =>
            (await organizer.OpenAsync(Room.Dashboard)).Text.Contains(
                "It answered with status 503",
                StringComparison.Ordinal
            )
        );
        Assert.Contains("The test did not arrive", (await organizer.PressAsync(Room.Controls, "Send a test")).Text);

        _isDown = false;
        await ArrivedAsync(1);

        Assert.Contains(
            "The webhook has taken the test",
            (await organizer.PressAsync(Room.Controls, "Send a test")).Text
        );
        Assert.Equal(["workshop.full", "webhook.test"], _arrived.Select(alert => (string?)alert.Body["type"]));
        Assert.Equal(_refusedIds.First(), _arrived.First().Id);
        Assert.DoesNotContain("hidden-path", minter.Log.ToString());
    }

    [Theory]
    [InlineData("URL", "hooks.example.org/x", "MINTER_WEBHOOK_URL is not an address")]
    [InlineData("SECRET", "whsec_!", "is not base64")]
    [InlineData("FORMAT", "dischord", "FORMAT is “dischord”, and must be one of slack, discord, google-chat, teams.")]
    [InlineData("FORMAT", "https://hooks.example.org/secret", "FORMAT must be one of")]
    public async Task A_wrong_setting_is_named_on_the_dashboard(string name, string value, string warning)
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = { ["MINTER_WEBHOOK_URL"] = _receiver.Urls.First(), [$"MINTER_WEBHOOK_{name}"] = value },
            }
        );
        using var organizer = await minter.OrganizerAsync();

        Assert.Contains(warning, (await organizer.OpenAsync(Room.Dashboard)).Of("#warnings"));
    }

    // The real clock, since the scheme's own library refuses a timestamp that is not of now.
    private Task<TestMinter> StartAsync(Store store) =>
        TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = TimeProvider.System,
                Workshop = workshop =>
                    workshop with
                    {
                        Name = "R&D <!channel>",
                        MaxKeys = 1,
                        CapNanos = TestWorkshop.Usd(1),
                    },
                Variables =
                {
                    ["MINTER_WEBHOOK_URL"] = $"{_receiver.Urls.First()}/hidden-path",
                    ["MINTER_WEBHOOK_SECRET"] = Secret,
                },
            }
        );

    private Task ArrivedAsync(int count) => Eventually.TrueAsync(() => _arrived.Count >= count);

    private async Task ReceiveAsync(HttpContext http)
    {
        using var reader = new StreamReader(http.Request.Body);
        var (body, id) = (await reader.ReadToEndAsync(), http.Request.Headers["webhook-id"].ToString());
        new StandardWebhook(Secret).Verify(body, http.Request.Headers);
        if (_isDown)
        {
            _refusedIds.Enqueue(id);
            http.Response.StatusCode = 503;
            return;
        }

        _arrived.Enqueue((id, JsonNode.Parse(body)!));
    }
}
