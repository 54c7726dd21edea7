using System.Text.Json.Nodes;
using Minter.Ledger.Keys;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway;

/// <summary>A running Minter with one key, and a client that holds it.</summary>
internal sealed record Attendee(TestMinter Minter, IssuedKey Key, HttpClient Client) : IAsyncDisposable
{
    public FakeProvider Provider => Minter.Provider;

    public static Task<Attendee> StartAsync(Func<Workshop, Workshop>? workshop = null, Store store = Store.Embedded) =>
        StartAsync(new TestSetup { Store = store, Workshop = workshop ?? (unchanged => unchanged) });

    /// <summary>Starts this many calls at once.</summary>
    public Task<HttpResponseMessage>[] Call(int count, string json = Http.Hello) =>
        [.. Enumerable.Range(0, count).Select(_ => Client.ChatAsync(json))];

    /// <summary>Another key on the same Minter. Only the first attendee is disposed.</summary>
    public async Task<Attendee> ClassmateAsync()
    {
        var key = await Minter.IssueKeyAsync();
        return new(Minter, key, Minter.Client(key.Secret));
    }

    public Task WaitingAsync(int calls, WaitReason reason) => Minter.WaitingAsync(Key, calls, reason);

    public static Task<Attendee> StartAsync(ModelOffer model) =>
        StartAsync(workshop => workshop with { Models = [model] });

    public static async Task<Attendee> StartAsync(TestSetup setup)
    {
        var minter = await TestMinter.StartAsync(setup);
        var key = await minter.IssueKeyAsync();
        return new(minter, key, minter.Client(key.Secret));
    }

    /// <summary>The fake provider stands in for this one.</summary>
    public static Task<Attendee> StartAsync(
        ProviderPreset preset,
        ModelOffer? model = null,
        Store store = Store.Embedded
    ) =>
        StartAsync(
            workshop =>
                workshop with
                {
                    Upstream = workshop.Upstream with { Preset = preset },
                    Models = [model ?? TestWorkshop.M],
                },
            store
        );

    /// <summary>The latest request's row, once nothing is held and the workshop's spend is the sum of the rows.</summary>
    public async Task<UsageRow> LastRowAsync()
    {
        var workshop = await Minter.SettledAsync();
        var rows = await Minter.UsageRowsAsync();
        Assert.Equal(rows.Sum(row => row.CostNanos), workshop.SpentNanos);
        return rows[^1];
    }

    public async Task ExpectChargeAsync(Outcome outcome, decimal dollars)
    {
        var row = await LastRowAsync();
        Assert.Equal((outcome, TestWorkshop.Usd(dollars)), (row.Outcome, row.CostNanos));
    }

    public async Task ExpectEstimateAsync()
    {
        var row = await LastRowAsync();
        Assert.Equal((Outcome.Estimated, row.HeldNanos), (row.Outcome, row.CostNanos));
        Assert.True(row.HeldNanos > 0);
    }

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await Minter.DisposeAsync();
    }
}

internal static class Expect
{
    /// <summary>The usual chat request, with more members.</summary>
    public static string Chat(string members) => $"{Http.Hello[..^1]},{members}}}";

    public static string ChatOf(string content) =>
        $$"""{"model":"m","messages":[{"role":"user","content":{{content}}}]}""";

    public static async Task<JsonNode> RefusedAsync(this Task<HttpResponseMessage> sent, int status, string code)
    {
        using var response = await sent;
        var text = await response.Content.ReadAsStringAsync();
        Assert.True((int)response.StatusCode == status, $"{(int)response.StatusCode} {text}");
        Assert.StartsWith("req_", response.Header("x-minter-request-id"), StringComparison.Ordinal);
        var error = JsonNode.Parse(text)!["error"]!;
        Assert.Equal(code, (string?)error["code"]);
        return error;
    }

    public static async Task<HttpResponseMessage> OkAsync(this Task<HttpResponseMessage> sent)
    {
        var response = await sent;
        if (!response.IsSuccessStatusCode)
        {
            Assert.Fail($"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}");
        }

        return response;
    }

    public static Task AllOkAsync(this IEnumerable<Task<HttpResponseMessage>> sent) =>
        Task.WhenAll(sent.Select(OkAsync));

    public static async Task<string> TextAsync(this Task<HttpResponseMessage> sent) =>
        await (await sent.OkAsync()).Content.ReadAsStringAsync();

    public static void Says(this JsonNode error, string words) =>
        Assert.Contains(words, (string?)error["message"], StringComparison.Ordinal);

    public static Task<HttpResponseMessage> StreamAsync(
        this HttpClient client,
        string json,
        string path = "/v1/chat/completions"
    ) =>
        client.SendAsync(
            new(HttpMethod.Post, path) { Content = Http.Json(json) },
            HttpCompletionOption.ResponseHeadersRead
        );

    /// <summary>What arrived of a reply that must break off.</summary>
    public static async Task<string> ReadBrokenAsync(this HttpResponseMessage response)
    {
        using var received = new MemoryStream();
        await Assert.ThrowsAnyAsync<IOException>(async () =>
            await (await response.Content.ReadAsStreamAsync()).CopyToAsync(received)
        );
        return System.Text.Encoding.UTF8.GetString(received.ToArray());
    }

    public static async Task EventsAsync(this FakeCall call, params string[] events)
    {
        foreach (var data in events)
        {
            await call.EventAsync(data);
        }
    }
}
