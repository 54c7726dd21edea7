namespace Minter.Tests.Support;

/// <summary>A PostgreSQL of one test's own, to stop and start.</summary>
public sealed class PrivatePostgres : IAsyncDisposable
{
    // Not the temporary folder of the user, which the server's user may be unable to enter.
    private readonly string _folder = $"/tmp/minter-postgres-{Guid.NewGuid():N}";
    private readonly int _port = Loopback.FreePort();
    private string _options = "";
    private bool _isRunning;

    public string Url => $"postgres://minter@127.0.0.1:{_port}/postgres";

    public static async Task<PrivatePostgres> StartAsync(string options = "")
    {
        var postgres = new PrivatePostgres { _options = options };
        await postgres.RunAsync("initdb", "-U", "minter", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync");
        await postgres.StartAgainAsync();
        return postgres;
    }

    public async Task StartAgainAsync()
    {
        await RunAsync(
            "pg_ctl",
            "-w",
            "-l",
            $"{_folder}/log",
            "-o",
            $"-p {_port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off {_options}",
            "start"
        );
        _isRunning = true;
    }

    /// <summary>As a crash would: with no checkpoint, and no word to its clients.</summary>
    public async Task CrashAsync()
    {
        await RunAsync("pg_ctl", "-w", "-m", "immediate", "stop");
        _isRunning = false;
    }

    public async ValueTask DisposeAsync()
    {
        await (_isRunning ? CrashAsync() : Task.CompletedTask);
        Directory.Delete(_folder, recursive: true);
    }

    // PostgreSQL refuses to run as root.
    private Task<string> RunAsync(string program, params string[] args) =>
        RunningProgram.RunAsync(
            "/",
            Environment.IsPrivilegedProcess ? "setpriv" : "env",
            [
                .. Environment.IsPrivilegedProcess
                    ? ["--reuid=65534", "--regid=65534", "--clear-groups"]
                    : Array.Empty<string>(),
                Path.Combine(TestEnvironment.PostgresBin, program),
                "-D",
                _folder,
                .. args,
            ]
        );
}
