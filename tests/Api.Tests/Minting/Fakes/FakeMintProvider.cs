using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Api.Minting.Fakes;

/// <summary>What a call to a management API is for.</summary>
public enum Call
{
    Create,
    List,
    Read,
    Update,
    Delete,
    Guardrail,
    ReadGuardrail,
    Bind,

    /// <summary>The balance, the rate limits or the usage of the whole account.</summary>
    Account,
}

public enum Fault
{
    RateLimit,
    ServerError,
    ServerErrorAfterEffect,

    /// <summary>No effect and no answer.</summary>
    Silence,
    SilenceAfterEffect,
    GarbageAfterEffect,
}

/// <summary>
/// A provider's management API on loopback, as strict as its documentation. It shares no code with Minter, so that it
/// can judge it.
/// </summary>
internal abstract class FakeMintProvider(TimeProvider time) : IAsyncDisposable
{
    public const string ManagementKey = "management-key-0123456789abcdef";

    private readonly List<FakeKey> _keys = [];
    private readonly ConcurrentDictionary<Call, (Fault Fault, int Times)> _faults = new();
    private WebApplication _server = null!;

    /// <summary>What a workshop file gives as base_url.</summary>
    public string BaseUrl => _server.Urls.First() + InferencePath;

    /// <summary>Requests that the real service would have rejected for their form.</summary>
    public ConcurrentQueue<string> Violations { get; } = new();

    public ConcurrentQueue<(Call Call, string Body)> Calls { get; } = new();

    public ConcurrentQueue<Call> FaultsServed { get; } = new();

    /// <summary>Awaited before a call has any effect.</summary>
    public Func<Call, Task> Before { get; set; } = _ => Task.CompletedTask;

    /// <summary>Every key that was ever made, oldest first.</summary>
    public List<FakeKey> Keys => Locked(() => _keys.ToList());

    public List<FakeKey> Live => Keys.FindAll(key => !key.IsDeleted && !(key.ExpiresAt <= Now));

    /// <summary>What was paid into the account.</summary>
    public decimal Credits { get; set; } = 10_000;

    /// <summary>The keys that were not deleted, of the management key's account.</summary>
    protected List<FakeKey> Owned => Keys.FindAll(key => !key.IsDeleted && !key.IsOfAnotherAccount);

    protected List<FakeKey> Listed => Owned.FindAll(key => !(key.ExpiresAt <= Now));

    protected decimal Spent => Keys.Sum(key => key.Used + key.UsedEarlier);

    protected DateTimeOffset Now => time.GetUtcNow();

    protected abstract string InferencePath { get; }

    public async Task StartAsync() => _server = await Loopback.ServeAsync(HandleAsync);

    /// <param name="provider">The name of a preset.</param>
    public static async Task<FakeMintProvider> StartAsync(string provider, TimeProvider clock)
    {
        FakeMintProvider fake = provider switch
        {
            "openrouter" => new FakeOpenRouter(clock),
            "venice" => new FakeVenice(clock),
            "ionet" => new FakeIoNet(clock),
            _ => new FakeImageRouter(clock),
        };
        await fake.StartAsync();
        return fake;
    }

    /// <summary>The workshop <c>lab</c>: up to 1,000 keys of $2 under a cap of $100.</summary>
    public string Yaml(string provider) =>
        $$"""
            slug: lab
            name: Agents lab
            {{provider}}:
              mode: mint
              base_url: {{BaseUrl}}
              api_key_env: LAB_KEY
              budget_usd: 2
              models: [{id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}]
              guardrail: {cap_usd: 100, max_keys: 1000, reset_interval: monthly}

            """;

    public void Fail(Call call, Fault fault, int times = 1) => _faults[call] = (fault, times);

    public void Heal() => _faults.Clear();

    public int Count(Call call) => Calls.Count(seen => seen.Call == call);

    /// <summary>A key of the account that Minter did not make.</summary>
    public FakeKey AddKey(string label) => Locked(() => Add(new(Guid.NewGuid().ToString(), Hex(64), label)));

    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new CancellationToken(canceled: true));
        await _server.DisposeAsync();
    }

    protected static string Hex(int digits) => RandomNumberGenerator.GetHexString(digits, lowercase: true);

    protected FakeKey Add(FakeKey key)
    {
        key.CreatedAt = Now;
        _keys.Add(key);
        return key;
    }

    /// <summary>Says what a request is for, and gives what answers it. Either may throw a <see cref="Rejection"/>.</summary>
    protected abstract (Call Call, Func<(int Status, object Body)> Answer) Route(FakeRequest request);

    protected abstract object ErrorBody(int status, string message);

    protected virtual int StatusOfBadInput => 400;

    protected virtual void DescribeRateLimit(IHeaderDictionary headers) { }

    private T Locked<T>(Func<T> read)
    {
        lock (_keys)
        {
            return read();
        }
    }

    private Fault? NextFault(Call call) =>
        Locked(() =>
        {
            var (fault, times) = _faults.GetValueOrDefault(call);
            _faults[call] = (fault, times - 1);
            return times > 0 ? fault : (Fault?)null;
        });

    private async Task HandleAsync(HttpContext http)
    {
        using var reader = new StreamReader(http.Request.Body);
        var text = await reader.ReadToEndAsync();
        (int Status, object Body) answer;
        try
        {
            var (call, respond) = Route(new(http.Request, text.Length == 0 ? null : JsonNode.Parse(text)!.AsObject()));
            Calls.Enqueue((call, text));
            var fault = NextFault(call);
            await Before(call);
            answer =
                fault is Fault.RateLimit ? throw new Rejection(429, "Too many requests")
                : fault is Fault.ServerError or Fault.Silence ? default
                : Locked(respond);
            if (fault is not null)
            {
                FaultsServed.Enqueue(call);
                await Task.Delay(
                        fault is Fault.Silence or Fault.SilenceAfterEffect ? Eventually.Deadline : default,
                        http.RequestAborted
                    )
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                answer =
                    fault == Fault.GarbageAfterEffect
                        ? (200, "<html>")
                        : (500, ErrorBody(500, $"Internal error for {ManagementKey}"));
            }
        }
        catch (Rejection rejection)
        {
            var status = rejection.Status ?? StatusOfBadInput;
            if (rejection.Status is null)
            {
                Violations.Enqueue($"{http.Request.Method} {http.Request.Path} {text}: {rejection.Message}");
            }
            else if (status == 429)
            {
                DescribeRateLimit(http.Response.Headers);
            }

            answer = (status, ErrorBody(status, rejection.Message));
        }

        http.Response.StatusCode = answer.Status;
        await http.Response.WriteAsJsonAsync(answer.Body, CancellationToken.None);
    }
}

/// <param name="status">Null for a request that is malformed.</param>
internal sealed class Rejection(int? status, string message) : Exception(message)
{
    public int? Status => status;
}

internal sealed record FakeKey(string Id, string Secret, string Label)
{
    public DateTimeOffset CreatedAt { get; set; }

    public decimal? Limit { get; set; }

    /// <summary>Venice's other currency.</summary>
    public decimal? DiemLimit { get; set; }

    /// <summary>In the provider's own word.</summary>
    public string? Period { get; set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public string[]? Models { get; set; }

    public string? GuardrailId { get; set; }

    public bool IsDisabled { get; set; }

    public bool IsDeleted { get; set; }

    /// <summary>As after the management key was swapped for another account's.</summary>
    public bool IsOfAnotherAccount { get; set; }

    /// <summary>When the period that <see cref="Used"/> is of began, where the provider tells.</summary>
    public DateTimeOffset? PeriodStart { get; set; }

    /// <summary>In the present period.</summary>
    public decimal Used { get; set; }

    public decimal UsedEarlier { get; set; }
}
