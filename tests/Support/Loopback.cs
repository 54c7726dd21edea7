using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Minter.Tests.Support;

public static class Loopback
{
    public const string AnyPort = "http://127.0.0.1:0";

    private static int s_lastPort = Random.Shared.Next(5000);

    /// <summary>A real HTTP server on a free port. Its address is in <c>Urls</c>.</summary>
    public static async Task<WebApplication> ServeAsync(
        RequestDelegate handle,
        HttpProtocols protocols = HttpProtocols.Http1
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null)
            .ConfigureKestrel(kestrel => kestrel.ConfigureEndpointDefaults(endpoint => endpoint.Protocols = protocols))
            .UseUrls(AnyPort);
        var app = builder.Build();
        app.Run(handle);
        await app.StartAsync();
        return app;
    }

    /// <summary>For a server that must come back at the same address: below the range that outgoing connections are given.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = 25_000 + (Interlocked.Increment(ref s_lastPort) % 7000);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }
}
