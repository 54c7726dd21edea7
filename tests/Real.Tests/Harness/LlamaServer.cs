using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Minter.Tests.Real.Harness;

/// <param name="Read">Prompt tokens, less cache hits and embeddings.</param>
internal sealed record Counts(long Read, long Written);

/// <summary>llama.cpp's server with the tiny model. It answers to any model name.</summary>
internal sealed class LlamaServer : IDisposable
{
    private readonly RunningProgram _program;
    private readonly HttpClient _client;

    public LlamaServer(Machine machine, params string[] options)
    {
        var port = Loopback.FreePort();
        Url = $"http://127.0.0.1:{port}";
        _client = Http.Client(Url);
        var usual =
            $"-m tiny.gguf --host 127.0.0.1 --port {port} -np 2 -c 16384 -t 1 --temp 0 --metrics --offline --embeddings --pooling mean";
        _program = machine.Start("llama/bin/llama-server", [], [.. usual.Split(' '), .. options]);
    }

    public string Url { get; }

    public Task ReadyAsync() => Servers.ReadyAsync(_program, $"{Url}/health");

    /// <summary>What the server's own metrics gain while this runs.</summary>
    public async Task<(T Result, Counts Counts)> CountAsync<T>(Func<Task<T>> work)
    {
        var before = await CountsAsync();
        var result = await work();
        var after = await CountsAsync();
        return (result, new(after.Read - before.Read, after.Written - before.Written));
    }

    /// <summary>
    /// Its steps since it started: one for a short prompt and the first token, and one for each further token. A stopped answer's count
    /// too.
    /// </summary>
    public Task<long> DecodedAsync() => MetricAsync("n_decode_total");

    public async Task<bool> IsIdleAsync() => await MetricAsync("requests_processing") == 0;

    public async Task<int> TokensInAsync(string text)
    {
        var reply = await _client
            .PostJsonAsync("/tokenize", JsonSerializer.Serialize(new { content = text }))
            .JsonAsync();
        return reply["tokens"]!.AsArray().Count;
    }

    public void Dispose()
    {
        _client.Dispose();
        _program.Dispose();
    }

    private async Task<Counts> CountsAsync() =>
        new(await MetricAsync("prompt_tokens_total"), await MetricAsync("tokens_predicted_total"));

    private async Task<long> MetricAsync(string name) =>
        long.Parse(
            Regex.Match(await _client.GetStringAsync("/metrics"), $@"(?m)^llamacpp:{name} (\d+)$").Groups[1].Value,
            CultureInfo.InvariantCulture
        );
}
