namespace Minter.Tests.Api.Keys;

public sealed class BadInputTests
{
    private static readonly (string Field, string Json)[] BadFields =
    [
        ("limit_usd", "-1"),
        ("limit_usd", "1000000.01"),
        ("limit_usd", "0.0000000001"),
        ("limit_usd", "1e400"),
        ("limit_usd", "\"5\""),
        ("limit_usd", "true"),
        ("reset", "\"hourly\""),
        ("reset", "1"),
        ("expires_at", "\"2027-04-14T10:00:00Z\""),
        ("expires_at", "\"2027-05-01\""),
        ("expires_at", "\"2027-05-01T10:00:00\""),
        ("expires_at", "\"2027-02-30T10:00:00Z\""),
        ("expires_at", "1900000000"),
        ("allowed_models", "[]"),
        ("allowed_models", "[\"gpt-nope\"]"),
        ("allowed_models", "\"m\""),
        ("allowed_models", "[\"m\",null]"),
        ("rate_limit", "60"),
        ("disabled", "null"),
        ("disabled", "\"yes\""),
        ("limit", "5"),
        ("spent_usd", "0"),
        ("key_prefix", "\"a\""),
        ("key_prefix", "\"abcdefghi\""),
        ("key_prefix", "\"A_b\""),
        ("key_prefix", "\"ab\\n\""),
    ];

    private static readonly (string Field, string Json)[] BadRates =
    [
        ("rpm", "0"),
        ("tpm", "-5"),
        ("rpd", "1.5"),
        ("concurrent", "1e13"),
        ("rph", "1"),
    ];

    private static readonly string[] BadNames =
    [
        "null",
        "\"\"",
        "\"  \"",
        "7",
        $"\"{new string('x', 201)}\"",
        "\"a\\u0000b\"",
        "\"two\\nlines\"",
        "\"\\ud800\"",
    ];

    [Theory, OnBothStores]
    public async Task A_bad_field_gets_a_400_that_names_it_and_changes_nothing(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync(name: string.Concat(Enumerable.Repeat("🦆", 200)));
        var before = await EverythingAsync();
        (string Field, string Body)[] bodies =
        [
            .. BadFields.Select(bad => (bad.Field, $$"""{"name":"changed","{{bad.Field}}":{{bad.Json}}}""")),
            .. BadRates.Select(bad =>
                ($"rate_limit.{bad.Field}", $$$"""{"name":"changed","rate_limit":{"{{{bad.Field}}}":{{{bad.Json}}}}}""")
            ),
            .. BadNames.Select(name => ("name", $$"""{"limit_usd":9,"name":{{name}}}""")),
            ("limit_usd", """{"name":"changed","limit_usd":1,"limit_usd":9}"""),
            ("workshop", """{"name":"changed","workshop":"nope"}"""),
        ];
        foreach (var (field, body) in bodies)
        {
            (await minter.CallAsync("POST /api/v1/keys", body)).Expect(400, "invalid_request", field);
            (await minter.CallAsync($"PATCH {key.Path}", body)).Expect(400, "invalid_request", field);
        }

        (await minter.CallAsync("POST /api/v1/keys", "{}")).Expect(400, "invalid_request", "name");
        Assert.Contains(
            "Did you mean limit_usd?",
            (await minter.TryCreateAsync("\"limitUsd\":1")).Complaint,
            StringComparison.Ordinal
        );
        Assert.Equal(before, await EverythingAsync());

        async Task<string> EverythingAsync() => (await minter.GetAsync("/api/v1/keys?status=all")).Json.ToJsonString();
    }

    [Fact]
    public async Task A_body_or_a_query_that_cannot_be_read_says_why()
    {
        await using var minter = await TestMinter.StartAsync();
        foreach (
            var body in new[]
            {
                "",
                "{",
                "[]",
                "null",
                "name=x",
                "{\"name\":\"x\"} x",
                $"{{\"name\":{new string('[', 5000)}",
                "{\"\\ud800\":1}",
            }
        )
        {
            (await minter.CallAsync("POST /api/v1/keys", body)).Expect(400, "invalid_request");
        }

        (await minter.TryCreateAsync(name: new('x', 256 * 1024))).Expect(413, "request_too_large");
        (await minter.TryCreateAsync(idempotencyKey: new('x', 256))).Expect(400, "invalid_request", "Idempotency-Key");
        (await minter.CallAsync("PUT /api/v1/keys")).Expect(404, "route_not_found");
        (await minter.CallAsync("GET /api/v1/workshops/nope")).Expect(404, "workshop_not_found");

        string[] queries =
        [
            "keys?limit=0",
            "keys?limit=1001",
            "keys?cursor=7",
            "keys?status=dead",
            "keys?search=%00",
            "keys?stauts=all",
            "keys?workshop=nope",
            "keys?limit=1&limit=2",
            "usage?period=year",
            "usage?group_by=key,colour",
            "usage?from=14.4.2027",
            "usage?to=2027-01-01&from=2027-02-01",
            "requests?cursor=key_1",
        ];
        foreach (var query in queries)
        {
            (await minter.CallAsync($"GET /api/v1/{query}")).Expect(400, "invalid_request", query.Split('?', '=')[1]);
        }

        minter.AddOtherWorkshop();
        (await minter.TryCreateAsync()).Expect(400, "invalid_request", "workshop");
        minter.Workshop = minter.Workshop with { EndsAt = minter.Clock.GetUtcNow() };
        (await minter.TryCreateAsync("\"workshop\":\"lab\"")).Expect(400, "invalid_request", "expires_at");
    }
}
