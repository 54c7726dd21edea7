using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations.Keys;
using Minter.Ledger.AdminKeys;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Access;

public sealed class AdminKeyTests
{
    private const string Page = "/admin/admin-keys";
    private const string Create = "Create admin key";

    [Theory, OnBothStores]
    public async Task Making_one_needs_a_sign_in_from_the_last_ten_minutes(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        var form = await organizer.OpenAsync(Page);
        minter.Clock.Advance(TimeSpan.FromMinutes(10));
        var made = await organizer.PressAsync(
            form,
            Create,
            ("name", "<b>ci</b>"),
            ("scope", "mint"),
            ("workshop", "lab"),
            ("expires_at", "2027-05-01T00:00")
        );
        await minter.CreateAsync(key: made.Of("#admin-key")!);

        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        var stale = await organizer.PressAsync(form, Create, ("name", "late"), ("scope", "manage"));
        Assert.Equal((403, null), ((int)stale.Status, stale.Of("#admin-key")));
        Assert.Contains("Sign in again", stale.Text, StringComparison.Ordinal);
        Assert.Equal("<b>ci</b>", stale.Of("#admin-keys strong"));
        Assert.DoesNotContain(made.Of("#admin-key")!, stale.Html, StringComparison.Ordinal);

        await organizer.PressAsync("/admin/sign-in", "Sign in", ("key", TestMinter.AdminKey));
        foreach (
            var bad in new[]
            {
                ("name", " "),
                ("scope", "everything"),
                ("workshop", "nope"),
                ("expires_at", "2020-01-01T00:00"),
            }
        )
        {
            Assert.Equal(
                400,
                (int)
                    (
                        await organizer.PressAsync(
                            Page,
                            Create,
                            [.. new[] { bad, ("name", "x"), ("scope", "read") }.DistinctBy(field => field.Item1)]
                        )
                    ).Status
            );
        }

        var listed = Assert.Single((await minter.GetAsync("/api/v1/admin-keys")).Data);
        Assert.Equal(
            ("[\"mint\"]", "lab", "2027-05-01T00:00:00+00:00", "2027-04-14T10:10:00+00:00"),
            (
                listed["scopes"]!.ToJsonString(),
                (string?)listed["workshop"],
                (string?)listed["expires_at"],
                (string?)listed["last_used_at"]
            )
        );
    }

    [Theory, OnBothStores]
    public async Task Revoked_or_expired_it_stops_on_every_node_and_its_keys_go_on(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        var node = second ?? minter;
        var expiring = await minter.AdminKeyAsync(AdminScope.Mint, expiresAt: minter.Clock.GetUtcNow().AddHours(1));
        var (byApi, byPage) = (
            await minter.AdminKeyAsync(AdminScope.Mint),
            await minter.AdminKeyAsync(AdminScope.Mint)
        );
        Reply[] made =
        [
            await node.CreateAsync(key: expiring),
            await node.CreateAsync(key: byApi),
            await node.CreateAsync(key: byPage),
        ];

        using var organizer = await minter.OrganizerAsync();
        await organizer.PressAsync(Page, "Revoke");
        (
            await minter.CallAsync(
                $"DELETE /api/v1/admin-keys/{(await minter.GetAsync("/api/v1/admin-keys")).Data[1]["id"]}"
            )
        ).Expect(200);
        minter.Clock.Advance(TimeSpan.FromHours(1));

        (await node.TryCreateAsync(key: expiring)).Expect(401, "key_expired");
        (await node.TryCreateAsync(key: byApi)).Expect(401, "key_revoked");
        (await node.TryCreateAsync(key: byPage)).Expect(401, "key_revoked");
        await Task.WhenAll(made.Select(key => node.SpendAsync(key.Secret)));
    }

    [Theory, OnBothStores]
    public async Task Tied_to_one_workshop_it_sees_and_changes_nothing_of_another(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        minter.AddOtherWorkshop();
        var tied = await minter.AdminKeyAsync(AdminScope.Manage, "lab");
        var (ours, theirs) = (await minter.CreateAsync(key: tied), await minter.CreateAsync("\"workshop\":\"other\""));
        await minter.SpendAsync(ours.Secret);
        var request = (await minter.SpendAsync(theirs.Secret)).Message.Header("x-minter-request-id");

        foreach (var list in new[] { "keys", "workshops", "usage", "requests" })
        {
            Assert.DoesNotContain(
                "other",
                Assert.Single((await minter.GetAsync($"/api/v1/{list}", tied)).Data).ToJsonString(),
                StringComparison.Ordinal
            );
        }

        Assert.Equal(1, (int)(await minter.GetAsync("/api/v1/usage", tied))["totals"]!["all_time"]!["requests"]!);
        foreach (
            var hidden in new[]
            {
                "GET keys/*",
                "PATCH keys/*",
                "DELETE keys/*",
                "POST keys/*/rotate",
                "GET keys/*/refusals",
                "GET usage?key_id=*",
                "GET requests?key_id=*",
                $"GET requests/{request}",
            }
        )
        {
            Assert.Equal(404, (await CallAsync(hidden.Replace("*", theirs.Id, StringComparison.Ordinal))).Status);
        }

        foreach (
            var named in new[]
            {
                "GET workshops/other",
                "POST workshops/other/pause",
                "POST workshops/other/sync",
                "GET keys?workshop=other",
                "GET usage?workshop=other",
                "GET requests?workshop=other",
            }
        )
        {
            (await CallAsync(named)).Expect(403, "insufficient_scope");
        }

        (await minter.TryCreateAsync("\"workshop\":\"other\"", tied)).Expect(403, "insufficient_scope");
        await minter.SpendAsync(theirs.Secret);

        Task<Reply> CallAsync(string call) =>
            minter.CallAsync(call.Replace(" ", " /api/v1/", StringComparison.Ordinal), key: tied);
    }

    [Fact]
    public async Task It_cannot_make_another_by_the_api_or_by_signing_in()
    {
        await using var minter = await TestMinter.StartAsync();
        var key = await minter.AdminKeyAsync(AdminScope.Manage);
        (await minter.CallAsync("POST /api/v1/admin-keys", "{}", key)).Expect(403, "insufficient_scope");
        using var browser = minter.Visit();
        await browser.PressAsync("/admin/sign-in", "Sign in", ("key", key));
        Assert.Equal("/admin/sign-in", (await browser.OpenAsync(Page)).Path);
    }

    [Theory, OnBothStores]
    public async Task It_can_set_up_a_room_of_a_thousand_at_once(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 1000 });
        var key = await minter.AdminKeyAsync(AdminScope.Mint);
        var room = await Task.WhenAll(
            Enumerable.Range(0, 1000).Select(seat => minter.CreateAsync(key: key, idempotencyKey: $"seat-{seat}"))
        );
        Assert.Equal(1000, room.Select(made => made.Secret).Distinct().Count());
        Assert.Equal(1000, (int)(await minter.GetAsync("/api/v1/workshops/lab"))["keys_issued"]!);
        await minter.SpendAsync(room[^1].Secret);
    }

    [Theory, OnBothStores]
    public async Task Creation_is_rate_limited_for_each_admin_key_alone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Configure = builder =>
                    builder.Services.AddSingleton(services => new CreationLimit(
                        services.GetRequiredService<TimeProvider>(),
                        keysPerMinute: 2
                    )),
            }
        );
        var (busy, other) = (await minter.AdminKeyAsync(AdminScope.Mint), await minter.AdminKeyAsync(AdminScope.Mint));
        await minter.CreateAsync(key: busy, idempotencyKey: "first");
        await minter.CreateAsync(key: busy);
        minter.Clock.Advance(TimeSpan.FromSeconds(20));

        Assert.Equal(
            "40",
            (await minter.TryCreateAsync(key: busy)).Expect(429, "rate_limit_exceeded").Message.Header("Retry-After")
        );
        await minter.CreateAsync(key: busy, idempotencyKey: "first");
        await minter.CreateAsync(key: other);
        minter.Clock.Advance(TimeSpan.FromSeconds(40));
        await minter.CreateAsync(key: busy);
        Assert.Equal(4, (await minter.GetAsync("/api/v1/keys")).Data.Count);
    }
}
