namespace Minter.Tests.Support;

/// <summary>A PgBouncer in transaction mode, before the PostgreSQL that all tests share.</summary>
public sealed class PrivatePgBouncer : IDisposable
{
    // Not the temporary folder of the user, which the server's user may be unable to enter.
    private readonly string _folder = Directory.CreateDirectory($"/tmp/minter-pgbouncer-{Guid.NewGuid():N}").FullName;
    private readonly int _port = Loopback.FreePort();

    public RunningProgram Server { get; private set; } = null!;

    public static async Task<PrivatePgBouncer> StartAsync(string setting = "")
    {
        var (bouncer, postgres) = (new PrivatePgBouncer(), new Uri(TestEnvironment.Postgres));
        await File.WriteAllTextAsync(Path.Combine(bouncer._folder, "users"), $"\"{postgres.UserInfo}\" \"\"\n");
        await File.WriteAllTextAsync(
            Path.Combine(bouncer._folder, "pgbouncer.ini"),
            $"""
            [databases]
            * = host={postgres.Host} port={postgres.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {bouncer._port}
            unix_socket_dir =
            auth_type = trust
            auth_file = users
            pool_mode = transaction
            {setting}

            """
        );

        // It refuses to run as root.
        bouncer.Server = new(
            bouncer._folder,
            [],
            File.Exists("/usr/sbin/pgbouncer") ? "/usr/sbin/pgbouncer" : "pgbouncer",
            Environment.IsPrivilegedProcess ? ["--user", "nobody", "pgbouncer.ini"] : ["pgbouncer.ini"]
        );
        await Eventually.TrueAsync(() =>
            bouncer.Server.Error.Contains("process up", StringComparison.Ordinal) || bouncer.Server.HasExited
        );
        return bouncer.Server.HasExited ? throw new InvalidOperationException(bouncer.Server.Error) : bouncer;
    }

    /// <summary>The same database, through PgBouncer.</summary>
    public string Before(string url) => new UriBuilder(url) { Port = _port }.ToString();

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
