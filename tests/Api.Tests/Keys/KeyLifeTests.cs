using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;
using Minter.Ledger.Keys;
using Minter.Ledger.Sql;
using static Minter.Tests.Api.ApiCalls;

namespace Minter.Tests.Api.Keys;

public sealed class KeyLifeTests
{
    [Theory, OnBothStores]
    public async Task A_new_key_follows_the_workshop_file_and_its_secret_is_shown_once(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                EndsAt = Labs.At("2027-04-14T15:00:00+02:00"),
            }
        );
        var made = await minter.CreateAsync("\"workshop\":\"lab\"");
        Assert.Matches("^mnt_live_[0-9a-f]{48}$", made.Secret);
        Assert.Equal(
            (2m, 2m, "never", "2027-04-14T13:00:00+00:00"),
            (made.Usd("limit_usd"), made.Usd("remaining_usd"), (string?)made["reset"], (string?)made["expires_at"])
        );
        Assert.Equal(("no-store", made.Path), (made.Message.Header("Cache-Control"), made.Message.Header("Location")));

        await minter.SpendAsync(made.Secret);
        minter.Workshop = minter.Workshop with
        {
            BudgetNanos = TestWorkshop.Usd(3),
            SavedAt = minter.Clock.GetUtcNow(),
        };
        var read = await minter.GetAsync(made.Path);
        Assert.Equal(
            (3m, CallUsd, "2027-04-14T10:00:00+00:00"),
            (read.Usd("limit_usd"), read.Usd("spent_usd"), (string?)read["last_used_at"])
        );
        Assert.Equal($"mnt_live_…{made.Secret[^4..]}", (string?)read["display"]);
        Assert.True(JsonNode.DeepEquals(read.Json, (await minter.GetAsync("/v1/key", made.Secret)).Json));

        var row = await minter.Get<KeyBook>().FindAsync(made.Id);
        Assert.Equal(KeySecret.Hash(made.Secret), row!.SecretHash);
        Assert.DoesNotContain(
            made.Secret[9..^4],
            $"{row} {read.Json} {(await minter.GetAsync("/api/v1/keys")).Json} {minter.Log}",
            StringComparison.Ordinal
        );
    }

    [Theory, OnBothStores]
    public async Task A_patch_changes_only_what_it_names_and_null_clears(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, Labs.WithTwoModels);
        var key = await minter.CreateAsync(
            """ "limit_usd":0.123456789,"reset":"weekly","expires_at":"2027-05-01T02:00:00+02:00","allowed_models":["n"],"key_prefix":"ci-bot","rate_limit":{"rpm":5,"tpm":900} """
        );
        Assert.StartsWith("ci-bot_live_", key.Secret, StringComparison.Ordinal);

        var expected = key.Json.DeepClone().AsObject();
        expected.Remove("key");
        await ChangesAsync("", "{}");
        await ChangesAsync(""" "name":" Zoë 🦆 " """, """{"name":"Zoë 🦆"}""");
        await ChangesAsync(
            """ "rate_limit":{"rpd":7,"rpm":null} """,
            """{"rate_limit":{"rpm":600,"tpm":900,"rpd":7,"concurrent":64}}"""
        );
        await ChangesAsync(
            """ "rate_limit":null """,
            """{"rate_limit":{"rpm":600,"tpm":null,"rpd":null,"concurrent":64}}"""
        );
        await ChangesAsync(""" "limit_usd":null """, """{"limit_usd":null,"remaining_usd":null}""");
        await ChangesAsync(""" "limit_usd":"workshop" """, """{"limit_usd":2,"remaining_usd":2}""");
        await ChangesAsync(
            """ "expires_at":null,"allowed_models":null """,
            """{"expires_at":null,"allowed_models":null}"""
        );
        await ChangesAsync(
            """ "reset":null,"disabled":true """,
            """{"reset":"never","resets_at":null,"disabled":true}"""
        );

        async Task ChangesAsync(string patch, string effect)
        {
            foreach (var (name, value) in JsonNode.Parse(effect)!.AsObject())
            {
                expected[name] = value?.DeepClone();
            }

            Assert.Equal(expected.ToJsonString(), (await minter.PatchAsync(key, patch)).Json.ToJsonString());
            Assert.Equal(expected.ToJsonString(), (await minter.GetAsync(key.Path)).Json.ToJsonString());
        }
    }

    [Theory, OnBothStores]
    public async Task Every_change_holds_from_the_very_next_request_on_every_node(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, Labs.WithTwoModels);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        var node = second ?? minter;
        var key = await minter.CreateAsync("\"limit_usd\":0");
        (await node.ChatAsync(key.Secret)).Expect(402, "key_budget_exhausted");

        await ThenAsync("\"limit_usd\":1", 200);
        await ThenAsync("\"allowed_models\":[\"n\"]", 403, "model_not_allowed");
        await node.SpendAsync(key.Secret, "n");
        await ThenAsync("\"allowed_models\":null,\"disabled\":true", 403, "key_disabled");
        await ThenAsync("\"disabled\":false,\"expires_at\":\"2027-04-14T10:00:01Z\"", 200);
        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        (await node.ChatAsync(key.Secret)).Expect(401, "key_expired");
        await ThenAsync("\"expires_at\":null", 200);

        Assert.True((bool)(await minter.CallAsync("POST /api/v1/workshops/lab/pause")).Expect(200)["paused"]!);
        (await node.ChatAsync(key.Secret)).Expect(403, "workshop_paused");
        (await minter.CallAsync("POST /api/v1/workshops/lab/resume")).Expect(200);
        await node.SpendAsync(key.Secret);

        await minter.RevokeAsync(key);
        (await node.ChatAsync(key.Secret)).Expect(401, "key_revoked");

        async Task ThenAsync(string patch, int status, string? code = null)
        {
            await minter.PatchAsync(key, patch);
            (await node.ChatAsync(key.Secret)).Expect(status, code);
        }
    }

    [Theory, OnBothStores]
    public async Task Rotation_keeps_the_balance_revocation_is_final_and_both_are_audited(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync("\"key_prefix\":\"ab\"", name: "Ada");
        await minter.SpendAsync(key.Secret);

        var rotated = (await minter.CallAsync($"POST {key.Path}/rotate")).Expect(200);
        Assert.Equal((key.Id, CallUsd, "ab_live_"), (rotated.Id, rotated.Usd("spent_usd"), rotated.Secret[..8]));
        (await minter.ChatAsync(key.Secret)).Expect(401, "key_revoked");
        await minter.SpendAsync(rotated.Secret);
        await minter.PatchAsync(key, "\"name\":\"Ada L\",\"limit_usd\":5");

        Assert.NotNull((await minter.RevokeAsync(key))["revoked_at"]);
        Assert.Equal(2 * CallUsd, (await minter.RevokeAsync(key)).Usd("spent_usd"));
        (await minter.TryPatchAsync(key, "\"disabled\":false")).Expect(409, "key_revoked");
        (await minter.CallAsync($"POST {key.Path}/rotate")).Expect(409, "key_revoked");
        (await minter.CallAsync("GET /api/v1/keys/key_0")).Expect(404, "key_not_found");

        var log = await minter
            .Get<Database>()
            .ReadAsync(db => db.Set<AuditEntry>().OrderBy(entry => entry.Id).ToListAsync());
        Assert.Equal(
            ["create key: ", "rotate key: ", "change key: name set, limit $5.00", "revoke key: "],
            log.Select(entry => $"{entry.Action}: {entry.Detail}")
        );
        Assert.All(log, entry => Assert.Equal(("root admin key", key.Id), (entry.Actor, entry.KeyId)));
    }

    [Theory, OnBothStores]
    public async Task A_key_with_no_limit_of_its_own_still_counts_against_the_workshop(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = 0,
                CapNanos = TestWorkshop.Usd(0.002m),
            }
        );
        var key = await minter.CreateAsync("\"limit_usd\":null");
        Reply last;
        while ((last = await minter.ChatAsync(key.Secret)).Status == 200)
        {
            await minter.SettledAsync();
        }

        last.Expect(402, "workshop_budget_exhausted");
        var workshop = await minter.GetAsync("/api/v1/workshops/lab");
        Assert.Equal(
            (0.002m, minter.Provider.BillNanos / 1e9m, 0m),
            (workshop.Usd("cap_usd"), workshop.Usd("spent_usd"), workshop.Usd("held_usd"))
        );
        Assert.InRange(workshop.Usd("spent_usd")!.Value, CallUsd, 0.002m);
    }

    [Theory, OnBothStores]
    public async Task Keys_count_toward_max_keys_and_a_revoked_one_frees_its_place(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 5 });
        var tries = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => minter.TryCreateAsync()));
        Assert.Equal(
            (5, 15),
            (tries.Count(reply => reply.Status == 201), tries.Count(reply => reply.Code == "workshop_full"))
        );

        await minter.RevokeAsync(tries.First(reply => reply.Status == 201));
        await minter.CreateAsync();
        var workshop = await minter.GetAsync("/api/v1/workshops/lab");
        Assert.Equal((5, 5), ((int)workshop["keys_issued"]!, (int)workshop["max_keys"]!));
    }

    [Theory, OnBothStores]
    public async Task The_list_is_paged_and_filtered(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        minter.AddOtherWorkshop();
        const string Lab = "\"workshop\":\"lab\"";
        var active = await minter.CreateAsync(Lab, name: "Émile 100%_(a)");
        await minter.CreateAsync($"{Lab},\"disabled\":true", name: "off");
        await minter.CreateAsync("\"workshop\":\"other\"", name: "elsewhere");
        await minter.CreateAsync($"{Lab},\"expires_at\":\"2027-04-14T11:00:00Z\"", name: "late");
        await minter.RevokeAsync(await minter.CreateAsync(Lab, name: "gone"));
        minter.Clock.Advance(TimeSpan.FromHours(1));

        Assert.Equal(["late", "elsewhere", "off", "Émile 100%_(a)"], await NamesAsync(""));
        Assert.Equal(["elsewhere"], await NamesAsync("workshop=other"));
        Assert.Equal(["Émile 100%_(a)"], await NamesAsync("workshop=lab&status=active"));
        Assert.Equal(
            ["off", "late", "gone"],
            [
                .. await NamesAsync("status=disabled"),
                .. await NamesAsync("status=expired"),
                .. await NamesAsync("status=revoked"),
            ]
        );
        foreach (var search in new[] { "éMILE", "%_(", "e 1", active.Secret[^4..] })
        {
            Assert.Contains("Émile 100%_(a)", await NamesAsync($"search={Uri.EscapeDataString(search)}"));
        }

        Assert.Empty(await NamesAsync("search=.*%5C%5B"));

        var first = await minter.GetAsync("/api/v1/keys?status=all&limit=3");
        await minter.CreateAsync(Lab, name: "newer");
        var rest = await minter.GetAsync($"/api/v1/keys?status=all&limit=2&cursor={first["next"]}");
        Assert.Equal(
            ["gone", "late", "elsewhere", "off", "Émile 100%_(a)"],
            first.Data.Concat(rest.Data).Select(key => (string?)key["name"])
        );
        Assert.Null(rest["next"]);
        Assert.Equal(
            ["lab", "other"],
            (await minter.GetAsync("/api/v1/workshops")).Data.Select(workshop => (string?)workshop["slug"])
        );

        async Task<List<string>> NamesAsync(string query) =>
            (await minter.GetAsync($"/api/v1/keys?{query}")).Data.ConvertAll(key => (string)key["name"]!);
    }

    [Fact]
    public async Task A_database_that_is_away_gives_a_503()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        var key = await minter.CreateAsync();
        var url = new Uri(minter.Storage.Postgres!);
        await using var server = new Npgsql.NpgsqlConnection(
            $"Host={url.Host};Port={url.Port};Username={url.UserInfo};Database=postgres;Pooling=false;GSS Encryption Mode=Disable"
        );
        await server.OpenAsync();
        await AllowConnectionsAsync(false);

        foreach (
            var reply in new[]
            {
                await minter.TryCreateAsync(),
                await minter.CallAsync($"DELETE {key.Path}"),
                await minter.CallAsync("GET /api/v1/usage"),
            }
        )
        {
            Assert.NotNull(reply.Expect(503, "ledger_unavailable").Message.Header("Retry-After"));
        }

        await AllowConnectionsAsync(true);
        await Eventually.TrueAsync(async () =>
            await minter.CallAsync("GET /api/v1/keys") is { Status: 200, Data.Count: 1 }
        );

        async Task AllowConnectionsAsync(bool allowed)
        {
            var name = url.AbsolutePath[1..];
            await using var command = server.CreateCommand();
            command.CommandText = $"ALTER DATABASE {name} ALLOW_CONNECTIONS {allowed}";
            await command.ExecuteNonQueryAsync();
            command.CommandText =
                $"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '{name}' AND NOT {allowed}";
            await command.ExecuteNonQueryAsync();
        }
    }
}
