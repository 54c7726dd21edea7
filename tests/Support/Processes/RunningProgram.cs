using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Minter.Tests.Support;

public sealed record Ended(int ExitCode, string Out, string Error);

/// <summary>A child process with its output kept, and none of this machine's settings for Minter. Disposing it kills it.</summary>
public class RunningProgram : IDisposable
{
    private readonly Process _process = new();
    private readonly ConcurrentQueue<string> _out = new();
    private readonly ConcurrentQueue<string> _error = new();

    public RunningProgram(
        string folder,
        IEnumerable<KeyValuePair<string, string>> variables,
        string program,
        params IEnumerable<string> args
    )
    {
        var start = _process.StartInfo = new(program, args)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("MINTER_", StringComparison.Ordinal)
                    || name.StartsWith("OTEL_", StringComparison.Ordinal)
                )
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        start.Environment["NO_PROXY"] = start.Environment["no_proxy"] =
            $"127.0.0.1,localhost,{Environment.GetEnvironmentVariable("no_proxy")}".TrimEnd(',');

        // A build server that outlives the program would keep its output open.
        (start.Environment["MSBUILDDISABLENODEREUSE"], start.Environment["UseSharedCompilation"]) = ("1", "false");
        (start.Environment["RunAnalyzers"], start.Environment["NuGetAudit"]) = ("false", "false");
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        _process.OutputDataReceived += (_, line) => _out.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _error.Enqueue(line.Data ?? "");
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public long ResidentBytes
    {
        get
        {
            _process.Refresh();
            return _process.WorkingSet64;
        }
    }

    public string Out => string.Join('\n', _out);

    public string Error => string.Join('\n', _error);

    /// <summary>Runs a program that must succeed, and gives what it printed.</summary>
    public static async Task<string> RunAsync(string folder, string program, params IEnumerable<string> args)
    {
        using var running = new RunningProgram(folder, [], program, args);
        var ended = await running.EndAsync();
        return ended.ExitCode == 0 ? ended.Out : throw new InvalidOperationException($"{program} failed: {ended}");
    }

    /// <summary>Where Minter says that it listens.</summary>
    public Task<string> UrlAsync() => PrintedAsync(@"Listening on (\S+)");

    /// <summary>The pattern's first group, once the process has printed it.</summary>
    public async Task<string> PrintedAsync(string pattern)
    {
        await Eventually.TrueAsync(() => Regex.IsMatch(Out, pattern) || HasExited);
        var match = Regex.Match(Out, pattern);
        return match.Success
            ? match.Groups[1].Value
            : throw new InvalidOperationException($"It ended early: {await EndAsync()}");
    }

    public Task TypeAsync(string line) => _process.StandardInput.WriteLineAsync(line);

    /// <param name="signal">Such as <c>TERM</c>, <c>KILL</c>, <c>STOP</c> or <c>CONT</c>.</param>
    public Task SignalAsync(string signal) => RunAsync("/", "sh", "-c", $"kill -{signal} {Id}");

    public async Task<Ended> StopAsync(string signal = "TERM")
    {
        await SignalAsync(signal);
        return await EndAsync();
    }

    public async Task<Ended> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(10));
        return new(_process.ExitCode, Out, Error);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
        GC.SuppressFinalize(this);
    }
}
