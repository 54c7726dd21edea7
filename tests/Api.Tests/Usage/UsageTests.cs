using System.Text.Json.Nodes;
using Minter.Ledger.Money;
using static Minter.Tests.Api.ApiCalls;

namespace Minter.Tests.Api.Usage;

public sealed class UsageTests
{
    [Theory, OnBothStores]
    public async Task Usage_is_summed_by_key_model_and_day_for_each_period(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            Labs.WithTwoModels(workshop) with
            {
                CapReset = ResetPeriod.Monthly,
            }
        );
        var (ada, bo, idle) = (
            await minter.CreateAsync("\"reset\":\"weekly\"", name: "ada"),
            await minter.CreateAsync(name: "bo"),
            await minter.CreateAsync(name: "idle")
        );
        foreach (
            var (moment, key, model) in new[]
            {
                ("04-20T10:00", ada, "m"),
                ("04-28T23:59", bo, "m"),
                ("04-29T00:00", ada, "n"),
                ("05-01T00:00", ada, "m"),
                ("05-03T00:00", ada, "m"),
                ("05-05T00:00", ada, "n"),
                ("05-05T09:00", bo, "m"),
            }
        )
        {
            minter.Clock.Set(Labs.At($"2027-{moment}Z"));
            await minter.SpendAsync(key.Secret, model);
        }

        // A line reads: what it is grouped by, its requests, and its cost in calls to m.
        var whole = await minter.GetAsync("/api/v1/usage?workshop=lab");
        Assert.Equal(["2 3", "5 7", "4 5", "7 9"], Totals(whole));
        Assert.Equal(["bo 2 2", "ada 5 7"], whole.Data.Select(Line));
        Assert.Equal(
            (70, 140),
            ((int)whole["totals"]!["all_time"]!["input_tokens"]!, (int)whole["totals"]!["all_time"]!["output_tokens"]!)
        );
        Assert.Equal(minter.Provider.Calls.Count, (int)whole["totals"]!["all_time"]!["requests"]!);
        Assert.Equal(["m 5 5", "n 2 4"], await LinesAsync("group_by=model"));
        Assert.Equal(
            ["2027-05-05 2 3", "2027-05-03 1 1", "2027-05-01 1 1", "2027-04-29 1 2"],
            await LinesAsync("group_by=day&period=last_7_days")
        );
        Assert.Equal(["bo m 1 1", "ada n 1 2"], await LinesAsync("group_by=key,model&period=today"));
        Assert.Equal(["bo 2 2", "ada 2 3"], await LinesAsync("period=current_period"));
        Assert.Equal(
            ["ada n 2027-04-29 1 2"],
            await LinesAsync("group_by=key,model,day&from=2027-04-29&to=2027-04-30")
        );

        var first = await minter.GetAsync("/api/v1/usage?limit=1");
        var rest = await minter.GetAsync($"/api/v1/usage?limit=1&cursor={first["next"]}");
        Assert.Equal(["bo 2 2", "ada 5 7"], first.Data.Concat(rest.Data).Select(Line));
        Assert.Null(rest["next"]);

        var own = await minter.GetAsync("/v1/key/usage", ada.Secret);
        Assert.Equal(["1 2", "4 6", "2 3", "5 7"], Totals(own));
        Assert.Equal(["n 2 4", "m 3 3"], own.Data.Select(Line));
        Assert.True(JsonNode.DeepEquals(own.Json, (await minter.GetAsync($"/api/v1/usage?key_id={ada.Id}")).Json));
        Assert.Equal(["0 0", "0 0", "0 0", "0 0"], Totals(await minter.GetAsync("/v1/key/usage", idle.Secret)));
        (await minter.CallAsync($"GET /v1/key/usage?key_id={ada.Id}", key: idle.Secret)).Expect(
            400,
            "invalid_request",
            "key_id"
        );

        async Task<IEnumerable<string>> LinesAsync(string query) =>
            (await minter.GetAsync($"/api/v1/usage?{query}")).Data.Select(Line);
    }

    [Theory, OnBothStores]
    public async Task Single_requests_are_paged_and_found_by_the_id_that_their_caller_was_given(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        minter.AddOtherWorkshop();
        var (ours, theirs) = (
            await minter.CreateAsync("\"workshop\":\"lab\""),
            await minter.CreateAsync("\"workshop\":\"other\"")
        );
        List<string> ids = [];
        foreach (var key in new[] { ours, theirs, ours, ours, theirs })
        {
            ids.Insert(0, (await minter.SpendAsync(key.Secret)).Message.Header("x-minter-request-id")!);
        }

        Assert.Equal(ids, await AllAsync("/api/v1/requests?limit=2", TestMinter.AdminKey));
        Assert.Equal([ids[0], ids[3]], await AllAsync("/api/v1/requests?limit=1&workshop=other", TestMinter.AdminKey));
        Assert.Equal(
            [ids[1], ids[2], ids[4]],
            await AllAsync($"/api/v1/requests?limit=2&key_id={ours.Id}", TestMinter.AdminKey)
        );
        Assert.Equal([ids[0], ids[3]], await AllAsync("/v1/key/requests?limit=1", theirs.Secret));
        Assert.Equal("5 5", Totals(await minter.GetAsync("/api/v1/usage")).Last());

        var one = await minter.GetAsync($"/api/v1/requests/{ids[0]}");
        Assert.Equal(
            (theirs.Id, "m", "exact", CallUsd, 20),
            (
                (string?)one["key_id"],
                (string?)one["model"],
                (string?)one["outcome"],
                one.Usd("cost_usd"),
                (int)one["output_tokens"]!
            )
        );
        (await minter.CallAsync("GET /api/v1/requests/req_0")).Expect(404, "request_not_found");

        async Task<List<string>> AllAsync(string path, string key, string? cursor = null)
        {
            var page = await minter.GetAsync(cursor is null ? path : $"{path}&cursor={cursor}", key);
            return
            [
                .. page.Data.Select(request => (string)request["id"]!),
                .. (string?)page["next"] is { } next ? await AllAsync(path, key, next) : [],
            ];
        }
    }

    private static IEnumerable<string> Totals(Reply report) =>
        new[] { "today", "last_7_days", "current_period", "all_time" }.Select(period =>
            Line(report["totals"]![period]!)
        );

    private static string Line(JsonNode line) =>
        string.Join(
            ' ',
            new object?[]
            {
                line["key_name"],
                line["model"],
                line["day"],
                line["requests"],
                (double)((decimal)line["cost_usd"]! / CallUsd),
            }.OfType<object>()
        );
}
