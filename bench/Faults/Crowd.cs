using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;

namespace Minter.Bench.Faults;

/// <summary>Callers who spend key after key to its end, on any node, until the workshop's cap stops them all.</summary>
internal sealed class Crowd(Deployment deployment, string[] secrets, int seed) : IDisposable
{
    public const int Callers = 32;

    /// <summary>They share a key, so that its last cents are raced for.</summary>
    public const int CallersOfKey = 4;

    /// <summary>Before a caller tries again. Quicker tries would take the processor from a node that is starting.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 });
    private readonly ConcurrentDictionary<int, bool> _spentKeys = new();
    private readonly ConcurrentQueue<TimeSpan> _outageAnswers = new();

    public int SpentKeys => _spentKeys.Count;

    /// <summary>
    /// How long each 503 took. A call that was already waiting for other holds when the fault came counts from the
    /// fault.
    /// </summary>
    public IReadOnlyCollection<TimeSpan> OutageAnswers => _outageAnswers;

    public long FaultBeganAt { get; set; }

    /// <summary>Callers pause while this is false, so that no fault finds the run over.</summary>
    public Func<bool> MayCall { get; set; } = () => true;

    /// <summary>Until this is true, callers wait at the cap, since a review may give some of it back.</summary>
    public Func<bool> MayEnd { get; set; } = () => true;

    public Task RunAsync(CancellationToken deadline) =>
        Task.WhenAll(Enumerable.Range(0, Callers).Select(index => Task.Run(() => CallUntilCapAsync(index, deadline))));

    public void Dispose() => _client.Dispose();

    private static Treatment Choose(Random random) =>
        random.Next(10_000) switch
        {
            < 1 => Treatment.Flood,
            < 3 => Treatment.Endless,
            < 6 => Treatment.Hang,
            < 16 => Treatment.Busy,
            < 40 => Treatment.Reset,
            < 130 => Treatment.Error,
            < 330 => Treatment.SlowStream,
            < 5000 => Treatment.Stream,
            _ => Treatment.Plain,
        };

    private async Task CallUntilCapAsync(int index, CancellationToken deadline)
    {
        var random = new Random((seed * 1000) + index);
        var key = index / CallersOfKey;
        while (key < secrets.Length)
        {
            while (!MayCall())
            {
                await Task.Delay(Pause, deadline);
            }

            var code =
                _spentKeys.ContainsKey(key) && MayEnd()
                    ? "key_budget_exhausted"
                    : await CallAsync(key, random, deadline);
            if (code == "workshop_budget_exhausted")
            {
                if (MayEnd())
                {
                    return;
                }

                await Task.Delay(Pause, deadline);
            }

            if (code is "key_budget_exhausted" or "group_budget_exhausted")
            {
                _spentKeys[key] = true;
                key += Callers / CallersOfKey;
            }
        }
    }

    private async Task<string?> CallAsync(int key, Random random, CancellationToken deadline)
    {
        var (treatment, leaves, node) = (
            Choose(random),
            random.Next(4) == 0,
            deployment.Nodes[random.Next(deployment.Nodes.Count)]
        );
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{node.Url}/v1/chat/completions")
        {
            Headers = { Authorization = new("Bearer", secrets[key]) },
            Content = Http.Json(
                $$"""{"model":"m","max_tokens":{{BillingProvider.OutputTokens}},"user":"{{key}} {{treatment}} {{random.NextInt64()}}"}"""
            ),
        };
        var startedAt = Stopwatch.GetTimestamp();
        try
        {
            using var response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, deadline);
            if (response.StatusCode == HttpStatusCode.ServiceUnavailable)
            {
                _outageAnswers.Enqueue(Stopwatch.GetElapsedTime(Math.Max(startedAt, FaultBeganAt)));
                await Task.Delay(Pause, deadline);
            }

            if (!response.IsSuccessStatusCode)
            {
                return (string?)(await response.JsonAsync())["error"]!["code"];
            }

            await Task.Delay(treatment == Treatment.Flood ? 2000 : 0, deadline);
            await (
                treatment == Treatment.SlowStream && leaves
                    ? Task.CompletedTask
                    : response.Content.CopyToAsync(Stream.Null, deadline)
            );
        }
        catch (Exception failure)
            when (failure is HttpRequestException or IOException or System.Net.Sockets.SocketException)
        {
            await Task.Delay(Pause, deadline);
        }

        return null;
    }
}
