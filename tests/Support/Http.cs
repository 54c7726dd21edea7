using System.Text;
using System.Text.Json.Nodes;

namespace Minter.Tests.Support;

public static class Http
{
    /// <summary>A chat request that the workshop of <see cref="TestWorkshop"/> allows.</summary>
    public const string Hello = """{"model":"m","messages":[{"role":"user","content":"hi"}]}""";

    /// <summary>Follows no redirect, and keeps its own cookies.</summary>
    public static HttpClient Client(string url, string? key = null)
    {
        var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
        {
            BaseAddress = new(url),
            Timeout = Eventually.Deadline,
        };
        client.DefaultRequestHeaders.Authorization = key is null ? null : new("Bearer", key);
        return client;
    }

    public static StringContent Json(string json) => new(json, Encoding.UTF8, "application/json");

    public static Task<HttpResponseMessage> PostJsonAsync(this HttpClient client, string path, string json) =>
        client.PostAsync(path, Json(json));

    public static Task<HttpResponseMessage> ChatAsync(this HttpClient client, string json = Hello) =>
        client.PostJsonAsync("/v1/chat/completions", json);

    public static async Task<JsonNode> JsonAsync(this HttpResponseMessage response) =>
        JsonNode.Parse(await response.Content.ReadAsStringAsync())!;

    public static async Task<JsonNode> JsonAsync(this Task<HttpResponseMessage> response) =>
        await (await response).JsonAsync();

    public static string? Header(this HttpResponseMessage response, string name) =>
        response.Headers.TryGetValues(name, out var values) ? string.Join(", ", values) : null;
}
