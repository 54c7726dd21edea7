using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command;

/// <summary>A program run in a desk's folder, with the desk's variables and none of this machine's settings for Minter.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process = new();
    private readonly ConcurrentQueue<string> _out = new();
    private readonly ConcurrentQueue<string> _error = new();

    public ChildProcess(Desk desk, string program, params string[] args)
    {
        var start = _process.StartInfo = new(program, args) { WorkingDirectory = desk.Folder, RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("MINTER_", StringComparison.Ordinal) || name.StartsWith("OTEL_", StringComparison.Ordinal)).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in desk.Variables)
        {
            start.Environment[name] = value;
        }

        _process.OutputDataReceived += (_, line) => _out.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _error.Enqueue(line.Data ?? "");
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Out => string.Join('\n', _out);

    public string Error => string.Join('\n', _error);

    public static ChildProcess Minter(Desk desk, params string[] args) => new(desk, "dotnet", [TestEnvironment.MinterDll, .. args]);

    public static ChildProcess Serve(Desk desk) => Minter(desk, "serve", "--urls", Loopback.AnyPort);

    public Task<string> UrlAsync() => PrintedAsync(@"Listening on (\S+)");

    /// <summary>The pattern's first group, once the process has printed it.</summary>
    public async Task<string> PrintedAsync(string pattern)
    {
        await Eventually.TrueAsync(() => Regex.IsMatch(Out, pattern) || _process.HasExited);
        var match = Regex.Match(Out, pattern);
        return match.Success ? match.Groups[1].Value : throw new InvalidOperationException($"It ended early: {await EndAsync()}");
    }

    /// <summary>Sends SIGTERM.</summary>
    public async Task<Outcome> StopAsync()
    {
        using var kill = Process.Start("sh", ["-c", $"kill {_process.Id}"]);
        await kill.WaitForExitAsync();
        return await EndAsync();
    }

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(10));
        return new(_process.ExitCode, Out, Error);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }
}
