using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Networking;

namespace Minter.Demo;

/// <summary>
/// Attendees who claim and call through the real portal and gateway, so that the dashboard has something to show. One spends a whole
/// key on images and keeps trying until they are topped up. The class leaves after half an hour, with most of the cap unspent.
/// </summary>
internal sealed class SimulatedClass(string url, string slug, string code, TimeProvider time) : IDisposable
{
    private const int Size = 24;
    private const int Seconds = 1800;

    private readonly HttpClient _client = new(Outbound.Direct.Handler()) { BaseAddress = new($"{url}/") };
    private readonly Random _random = new(1);

    public async Task RunAsync(CancellationToken stopping)
    {
        try
        {
            List<string> keys = [];
            List<Task> calls = [];
            var stuck = await ClaimAsync(1, stopping);
            for (var image = 0; image < 9; image++)
            {
                await CallAsync(stuck, "images/generations", new { model = "sim-image", prompt = "A duck" }, stopping);
            }

            for (var second = 0; second < Seconds; second++)
            {
                while (keys.Count < Math.Min(Size - 1, 8 + (2 * second)))
                {
                    keys.Add(await ClaimAsync(keys.Count + 2, stopping));
                    calls.Add(ChatAsync(keys[^1], stopping));
                }

                calls.Add(ChatAsync(second % 15 == 14 ? stuck : keys[_random.Next(keys.Count)], stopping));
                await Task.WhenAll([.. calls, Task.Delay(TimeSpan.FromSeconds(1), time, stopping)]);
                calls.Clear();
            }
        }
        catch (Exception failure) when (failure is OperationCanceledException or HttpRequestException)
        {
            // The demo is stopping.
        }
    }

    public void Dispose() => _client.Dispose();

    /// <summary>A claim is refused once the visitor pauses the workshop or changes its code, and then gives no key.</summary>
    private async Task<string> ClaimAsync(int number, CancellationToken stopping)
    {
        var person = new
        {
            email = $"simulated{number}@example.org",
            name = $"Simulated attendee {number}",
            code,
        };
        using var response = await _client.PostAsJsonAsync($"api/v1/workshops/{slug}/claims", person, stopping);
        return (string?)(await response.Content.ReadFromJsonAsync<JsonNode>(stopping))?["key"] ?? "none";
    }

    private Task ChatAsync(string key, CancellationToken stopping)
    {
        var content = string.Concat(Enumerable.Repeat("Plan the next step. ", _random.Next(5, 80)));
        var model = _random.Next(4) == 0 ? "sim-large" : "sim-small";
        return CallAsync(
            key,
            "chat/completions",
            new { model, messages = new[] { new { role = "user", content } } },
            stopping
        );
    }

    private async Task CallAsync(string key, string route, object body, CancellationToken stopping)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"v1/{route}")
        {
            Content = JsonContent.Create(body),
        };
        request.Headers.Authorization = new("Bearer", key);
        using var response = await _client.SendAsync(request, stopping);
    }
}
