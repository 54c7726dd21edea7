using System.Net;
using System.Text.Json.Nodes;
using Minter.Ledger.AdminKeys;

namespace Minter.Tests.Api;

internal sealed record Reply(HttpResponseMessage Message, JsonNode Json)
{
    public int Status => (int)Message.StatusCode;

    public string Id => (string)Json["id"]!;

    public string Secret => (string)Json["key"]!;

    public string Path => $"/api/v1/keys/{Id}";

    public string? Code => (string?)Json["error"]?["code"];

    public string Complaint => (string)Json["error"]!["message"]!;

    public List<JsonNode> Data => [.. Json["data"]!.AsArray().Select(item => item!)];

    public JsonNode? this[string field] => Json[field];

    public decimal? Usd(string field) => (decimal?)Json[field];

    public Reply Expect(int status, string? code = null, string? param = null)
    {
        Assert.True(
            (status, code) == (Status, Code),
            $"Expected {status} {code}, and got {Status} {Json.ToJsonString()}"
        );
        if (param is not null)
        {
            Assert.Equal(param, (string?)Json["error"]!["param"]);
            Assert.Contains(param, Complaint, StringComparison.Ordinal);
        }

        return this;
    }
}

internal static class ApiCalls
{
    /// <summary>10 tokens in and 20 out.</summary>
    public const decimal CallUsd = 0.00021m;

    private static readonly HttpClient Client = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            UseCookies = false,
        }
    )
    {
        Timeout = Eventually.Deadline,
    };

    private static OpenApiContract? s_contract;

    /// <summary>Also holds the answer, and a request that was accepted, to the OpenAPI document that Minter serves.</summary>
    /// <param name="request">As in <c>GET /api/v1/keys</c>.</param>
    public static async Task<Reply> CallAsync(
        this TestMinter minter,
        string request,
        string? body = null,
        string? key = TestMinter.AdminKey,
        string? idempotencyKey = null
    )
    {
        var (method, path) = (request[..request.IndexOf(' ')], request[(request.IndexOf(' ') + 1)..]);
        using var message = new HttpRequestMessage(new(method), minter.Url + path)
        {
            Content = body is null ? null : Http.Json(body),
        };
        message.Headers.Authorization = key is null ? null : new("Bearer", key);
        if (idempotencyKey is not null)
        {
            message.Headers.Add("Idempotency-Key", idempotencyKey);
        }

        var response = await Client.SendAsync(message);
        Assert.True(response.StatusCode != HttpStatusCode.InternalServerError, minter.Log.ToString());
        var reply = new Reply(response, await response.JsonAsync());
        s_contract ??= new(await Client.GetAsync($"{minter.Url}/api/v1/openapi.json").JsonAsync());
        if (s_contract.Describes(method, path))
        {
            Assert.Null(s_contract.FaultOfAnswer(method, path, reply.Status, reply.Json));
            Assert.Null(
                response.IsSuccessStatusCode
                    ? s_contract.FaultOfRequest(method, path, body is null ? null : JsonNode.Parse(body))
                    : null
            );
        }

        return reply;
    }

    /// <param name="fields">JSON fields beside the name, without braces.</param>
    public static Task<Reply> TryCreateAsync(
        this TestMinter minter,
        string fields = "",
        string key = TestMinter.AdminKey,
        string? idempotencyKey = null,
        string name = "team"
    ) =>
        minter.CallAsync(
            "POST /api/v1/keys",
            $$"""{"name":"{{name}}"{{(fields.Length > 0 ? "," : "")}}{{fields}}}""",
            key,
            idempotencyKey
        );

    public static async Task<Reply> CreateAsync(
        this TestMinter minter,
        string fields = "",
        string key = TestMinter.AdminKey,
        string? idempotencyKey = null,
        string name = "team"
    ) => (await minter.TryCreateAsync(fields, key, idempotencyKey, name)).Expect(201);

    public static async Task<Reply> GetAsync(this TestMinter minter, string path, string key = TestMinter.AdminKey) =>
        (await minter.CallAsync($"GET {path}", key: key)).Expect(200);

    public static Task<Reply> TryPatchAsync(this TestMinter minter, Reply key, string fields) =>
        minter.CallAsync($"PATCH {key.Path}", $"{{{fields}}}");

    public static async Task<Reply> PatchAsync(this TestMinter minter, Reply key, string fields) =>
        (await minter.TryPatchAsync(key, fields)).Expect(200);

    public static async Task<Reply> RevokeAsync(this TestMinter minter, Reply key) =>
        (await minter.CallAsync($"DELETE {key.Path}")).Expect(200);

    public static Task<Reply> ChatAsync(this TestMinter minter, string secret, string model = "m") =>
        minter.CallAsync(
            "POST /v1/chat/completions",
            $$"""{"model":"{{model}}","max_tokens":20,"messages":[{"role":"user","content":"hi"}]}""",
            secret
        );

    /// <summary>Expects the call to be served, and waits until it is charged.</summary>
    public static async Task<Reply> SpendAsync(this TestMinter minter, string secret, string model = "m")
    {
        var reply = (await minter.ChatAsync(secret, model)).Expect(200);
        await Eventually.TrueAsync(async () => (await minter.GetAsync("/v1/key", secret)).Usd("held_usd") == 0);
        return reply;
    }

    public static Task<string> AdminKeyAsync(
        this TestMinter minter,
        AdminScope scopes,
        string? workshop = null,
        DateTimeOffset? expiresAt = null
    ) => minter.Get<AdminKeyBook>().CreateAsync("script", scopes, workshop, expiresAt, "test");
}
