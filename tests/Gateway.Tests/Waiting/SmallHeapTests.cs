using System.Net;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>A node with a heap of 256 MB answers every call with 200 or a refusal that says why.</summary>
public sealed class SmallHeapTests
{
    private const string Answer =
        """{"choices":[{"message":{"content":"Hi"}}],"usage":{"prompt_tokens":10,"completion_tokens":20}}""";

    [Fact]
    public async Task Floods_and_large_requests_give_no_500_and_no_abort()
    {
        var reached = new TaskCompletionSource();
        var mayEnd = new TaskCompletionSource();
        await using var provider = await Loopback.ServeAsync(async http =>
        {
            await http.Request.Body.CopyToAsync(Stream.Null);
            reached.TrySetResult();
            await mayEnd.Task;
            await http.Response.WriteAsync(Answer);
        });
        await using var deployment = await Deployment.StartAsync(
            new(
                Store.Embedded,
                Deployment.Yaml($"{provider.Urls.First()}/v1", budget: 0.1m, modelFields: "image_tokens: 100")
                    + "\n  provider_limit: {wait_seconds: 600}"
            )
            {
                IsMigrated = true,
                Variables = { ["DOTNET_GCHeapHardLimit"] = "10000000" },
            }
        );
        var keys = await deployment.MintAsync(100);
        using var client = deployment.Nodes[0].Client();
        Task<HttpStatusCode>[] Call(int count, string json, Func<int, string> key)
        {
            var bytes = System.Text.Encoding.UTF8.GetBytes(json);
            return [.. Enumerable.Range(0, count).Select(index => StatusAsync(client, key(index), bytes))];
        }

        var row = Expect.ChatOf($"\"{new string('x', 60_000)}\"");
        var first = Call(1, row, _ => keys[0]);
        await reached.Task;
        Task<HttpStatusCode>[] flood = [.. first, .. Call(2999, row, _ => keys[0])];
        await Eventually.TrueAsync(() => flood.Count(call => call.IsCompleted) >= 3000 - 1201);
        mayEnd.SetResult();
        Assert.Equal(1799, (await Task.WhenAll(flood)).Count(status => status == HttpStatusCode.TooManyRequests));
        Assert.All(await Task.WhenAll(flood), status => Assert.Contains((int)status, (int[])[200, 402, 429]));

        mayEnd = new();
        var photos = Call(200, CountedTests.Photo(2 << 20), index => keys[1 + (index % 99)]);
        await Task.Delay(TimeSpan.FromSeconds(2));
        mayEnd.SetResult();
        Assert.All(await Task.WhenAll(photos), status => Assert.Equal(HttpStatusCode.OK, status));

        var large = CountedTests.Photo(30_000_000);
        for (var count = 0; count < 20; count++)
        {
            Assert.Equal(HttpStatusCode.OK, await Call(1, large, _ => keys[1])[0]);
        }

        var filler = new string('x', 30_000_000);
        string[] odd =
        [
            Expect.ChatOf($$"""[{"type":"{{filler}}"}]"""),
            Expect.Chat($$"""  "tools":[{"type":"web_search{{filler}}"}],"tool_choice":"required" """),
            Expect.Chat($$"""  "provider":{"zdr":[{{string.Join(',', Enumerable.Repeat(0, 15_000_000))}}]} """),
        ];
        foreach (var json in odd)
        {
            Assert.All(await Task.WhenAll(Call(3, json, index => keys[2 + index])), status =>
                Assert.Equal(HttpStatusCode.BadRequest, status)
            );
        }
    }

    private static async Task<HttpStatusCode> StatusAsync(HttpClient client, string key, byte[] body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/chat/completions")
        {
            Content = new ByteArrayContent(body),
        };
        request.Headers.Authorization = new("Bearer", key);
        using var response = await client.SendAsync(request);
        return response.StatusCode;
    }
}
