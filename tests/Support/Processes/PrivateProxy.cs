using System.Net;
using System.Net.Sockets;

namespace Minter.Tests.Support;

/// <summary>A real proxy of one test's own, on loopback and with an empty environment.</summary>
public sealed class PrivateProxy : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("minter-proxy-").FullName;

    private PrivateProxy(int port) => Port = port;

    public int Port { get; }

    public RunningProgram Server { get; private set; } = null!;

    /// <summary>The root certificate of Caddy's own authority.</summary>
    public string AuthorityFile => Path.Combine(_folder, "caddy/pki/authorities/local/root.crt");

    /// <summary>With the project's Caddyfile, for <c>https://localhost:PORT</c>. It makes its own certificate, and calls nobody.</summary>
    public static async Task<PrivateProxy> CaddyAsync(int port, string minterUrl)
    {
        var caddy = await new PrivateProxy(port).StartAsync(
            $$"""
            {
                admin off
                local_certs
                skip_install_trust
                auto_https disable_redirects
                default_bind 127.0.0.1
            }
            import {{Path.Combine(TestEnvironment.RepositoryRoot, "deploy", "Caddyfile")}}
            """,
            $"DOMAIN=localhost:{port} MINTER_ADDRESS={new Uri(minterUrl).Authority} caddy run --adapter caddyfile --config settings"
        );
        await Eventually.TrueAsync(() => caddy.Server.Error.Contains("certificate obtained", StringComparison.Ordinal));

        // It loads the certificate a moment after it has made it.
        await Eventually.TrueAsync(async () =>
        {
            using var curl = new RunningProgram(
                "/",
                [],
                "curl",
                "--silent",
                "--cacert",
                caddy.AuthorityFile,
                $"https://localhost:{port}/healthz"
            );
            return (await curl.EndAsync()).ExitCode == 0;
        });
        return caddy;
    }

    /// <param name="server">What stands in its <c>server</c> block.</param>
    public static Task<PrivateProxy> NginxAsync(int port, string server) =>
        new PrivateProxy(port).StartAsync(
            $$"""
            daemon off;
            master_process off;
            pid nginx.pid;
            events {}
            http {
                access_log off;
                {{string.Concat(
                "client_body proxy fastcgi uwsgi scgi".Split(' ').Select(kind => $"{kind}_temp_path {kind};")
            )}}
                server { listen 127.0.0.1:{{port}} {{(
                server.Contains("ssl_", StringComparison.Ordinal) ? "ssl" : ""
            )}}; {{server}} }
            }
            """,
            "nginx -e stderr -p . -c settings"
        );

    /// <summary>A forward proxy for the user <c>lab</c> with the password <c>hunter2</c>. It prints each request's line.</summary>
    public static Task<PrivateProxy> TinyproxyAsync()
    {
        var proxy = new PrivateProxy(Loopback.FreePort());
        return proxy.StartAsync(
            $"Port {proxy.Port}\nListen 127.0.0.1\nBasicAuth lab hunter2\nLogLevel Connect\n",
            "tinyproxy -d -c settings"
        );
    }

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    private async Task<PrivateProxy> StartAsync(string settings, string command)
    {
        await File.WriteAllTextAsync(Path.Combine(_folder, "settings"), settings);
        Server = new(
            _folder,
            [],
            "env",
            [
                "-i",
                $"PATH={Environment.GetEnvironmentVariable("PATH")}:/usr/sbin",
                $"XDG_DATA_HOME={_folder}",
                $"XDG_CONFIG_HOME={_folder}",
                .. command.Split(' '),
            ]
        );
        await Eventually.TrueAsync(async () => Server.HasExited || await IsListeningAsync());
        return Server.HasExited ? throw new InvalidOperationException($"{await Server.EndAsync()}") : this;
    }

    private async Task<bool> IsListeningAsync()
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
