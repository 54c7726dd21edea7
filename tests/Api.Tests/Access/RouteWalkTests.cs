using System.Text.RegularExpressions;
using Minter.Ledger.AdminKeys;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Api.Access.Audience;

namespace Minter.Tests.Api.Access;

public sealed partial class RouteWalkTests
{
    [Fact]
    public async Task Every_registered_route_is_classified()
    {
        await using var minter = await TestMinter.StartAsync();
        var served = RouteTable.Of(minter);
        Assert.True(
            served.All(RouteTable.Audiences.ContainsKey),
            $"Say in RouteTable who may use: {string.Join(", ", served.Except(RouteTable.Audiences.Keys))}"
        );
        Assert.Empty(RouteTable.Audiences.Keys.Except(served));
    }

    [Theory, OnBothStores]
    public async Task Every_route_admits_exactly_the_credentials_that_it_is_meant_for(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                Models = [TestWorkshop.M with { PerImageNanos = 1 }],
            }
        );
        using var owner = minter.Visit();
        var ownersSecret = (await minter.ClaimAsync(owner, "owner@example.org")).Key!;
        var ownersKey = await minter.GetAsync("/v1/key", ownersSecret);

        // Those that end a session come last.
        var routes = RouteTable
            .Of(minter)
            .OrderBy(route =>
                route.EndsWith("/sign-out", StringComparison.Ordinal)
                || route.EndsWith("/forget", StringComparison.Ordinal)
            )
            .ToList();
        List<string> wrong = [];
        foreach (var (name, bearer, form, audiences) in await CredentialsAsync(minter))
        {
            using var client = minter.Client(bearer);
            if (form is not null)
            {
                await client.PostAsync(form[0].Value, await FormAsync(client, form[1..]));
            }

            foreach (var route in routes)
            {
                // Whoever should be turned away asks for something real, and whoever should not asks for what changes nothing.
                var audience = RouteTable.Audiences[route];
                var mayUse = audience == Anyone || audiences.Contains(audience);
                using var response = await SendAsync(
                    client,
                    route,
                    mayUse ? "key_0" : ownersKey.Id,
                    mayUse ? "{}" : SoundBody(route)
                );
                var text =
                    response.Content.Headers.ContentType?.MediaType == "text/event-stream"
                        ? ""
                        : await response.Content.ReadAsStringAsync();
                if (
                    IsTurnedAway(audience, response, text) == mayUse
                    || (int)response.StatusCode >= 500
                    || text.Contains(ownersSecret, StringComparison.Ordinal)
                )
                {
                    wrong.Add($"{name}: {route} gave {(int)response.StatusCode} {response.Headers.Location}");
                }
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        Assert.Equal(
            ownersKey.Json.ToJsonString(),
            (await minter.GetAsync("/v1/key", ownersSecret)).Json.ToJsonString()
        );
        await minter.SpendAsync(ownersSecret);
    }

    private static async Task<List<Credential>> CredentialsAsync(TestMinter minter)
    {
        var revokedAdmin = await minter.AdminKeyAsync(AdminScope.Manage);
        await minter.CallAsync(
            $"DELETE /api/v1/admin-keys/{(await minter.GetAsync("/api/v1/admin-keys")).Data[0]["id"]}"
        );
        var revoked = await minter.CreateAsync();
        await minter.RevokeAsync(revoked);
        var code = await minter.RoomCodeAsync();
        return
        [
            new("nobody", null, null, []),
            new("a made-up key", $"mnt_admin_{new string('0', 48)}", null, []),
            new("the provider's key", TestWorkshop.UpstreamKey, null, []),
            new("a revoked key", revoked.Secret, null, []),
            new("a key", (await minter.CreateAsync()).Secret, null, [Holder]),
            new(
                "an attendee's browser",
                null,
                [new("", "/w/lab"), new("code", code), new("email", "ada@example.org")],
                [Attendee]
            ),
            new(
                "an organizer's browser",
                null,
                [new("", "/admin/sign-in"), new("key", TestMinter.AdminKey)],
                [Organizer]
            ),
            new("a revoked admin key", revokedAdmin, null, []),
            new(
                "an expired admin key",
                await minter.AdminKeyAsync(AdminScope.Manage, expiresAt: minter.Clock.GetUtcNow()),
                null,
                []
            ),
            new("scope read", await minter.AdminKeyAsync(AdminScope.Read), null, [Read, ReadAll]),
            new("scope mint", await minter.AdminKeyAsync(AdminScope.Mint), null, [Mint]),
            new(
                "scopes read and mint",
                await minter.AdminKeyAsync(AdminScope.Read | AdminScope.Mint),
                null,
                [Read, ReadAll, Mint]
            ),
            new("scope manage, tied", await minter.AdminKeyAsync(AdminScope.Manage, "lab"), null, [Read, Mint, Manage]),
            new("scope manage", await minter.AdminKeyAsync(AdminScope.Manage), null, [Read, ReadAll, Mint, Manage]),
            new("the root admin key", TestMinter.AdminKey, null, [Read, ReadAll, Mint, Manage, Root]),
        ];
    }

    private static string SoundBody(string route) =>
        route.Split('/')[^1] switch
        {
            "responses" or "embeddings" => """{"model":"m","input":"hi"}""",
            "generations" or "completions" when !route.Contains("/chat/", StringComparison.Ordinal) =>
                """{"model":"m","prompt":"hi"}""",
            "speech" => """{"model":"tts-1","input":"hi"}""",
            "transcriptions" =>
                $$$"""{"model":"whisper-1","input_audio":{"data":"{{{Convert.ToBase64String(Recordings.Wav(0.1))}}}"}}""",
            "keys" or "{id}" => """{"name":"taken over"}""",
            _ => """{"model":"m","max_tokens":20,"messages":[{"role":"user","content":"hi"}]}""",
        };

    private static bool IsTurnedAway(Audience audience, HttpResponseMessage response, string text) =>
        (audience, (int)response.StatusCode) switch
        {
            (Nobody, var status) => status == 404,
            (Attendee, var status) => status != 200,
            (_, 401) => audience != Anyone || response.Content.Headers.ContentType?.MediaType != "text/html",
            (_, 403) => text.Contains("insufficient_scope", StringComparison.Ordinal),
            (Organizer, 302) => response.Headers.Location!.OriginalString.Contains(
                "/admin/sign-in?",
                StringComparison.Ordinal
            ),
            _ => false,
        };

    private static async Task<HttpResponseMessage> SendAsync(HttpClient client, string route, string keyId, string json)
    {
        var (method, pattern) = (route.Split(' ')[0], route.Split(' ')[1]);
        var path = Parameter()
            .Replace(pattern, found => found.Value switch
                {
                    "{slug}" => "lab",
                    "{id}" => keyId,
                    "{name}" => "site.css",
                    _ => "m",
                });
        var isPage = path.Split('/')[1] is "admin" or "w" or "link";
        using var request = new HttpRequestMessage(new(method == "ANY" ? "POST" : method), path)
        {
            Content =
                method is "GET" or "HEAD" ? null
                : isPage ? await FormAsync(client, [])
                : Http.Json(json),
        };
        // The probe streams for seconds.
        return await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    /// <summary>With a valid antiforgery token, so that only the credential can be what stops it.</summary>
    private static async Task<HttpContent> FormAsync(HttpClient client, KeyValuePair<string, string>[] fields) =>
        new FormUrlEncodedContent([
            .. fields,
            new("form_token", Token().Match(await client.GetStringAsync("/admin/sign-in")).Groups[1].Value),
        ]);

    [GeneratedRegex(@"\{[^}]+\}")]
    private static partial Regex Parameter();

    [GeneratedRegex("name=\"form_token\" value=\"([^\"]+)\"")]
    private static partial Regex Token();

    /// <param name="Form">What a browser sends first: the address, then the fields.</param>
    private sealed record Credential(
        string Name,
        string? Bearer,
        KeyValuePair<string, string>[]? Form,
        Audience[] Audiences
    );
}
