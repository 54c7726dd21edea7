using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Minter.Commands;
using Minter.Telemetry;

namespace Minter.Hosting;

/// <summary>A node as a process runs it: with logs and telemetry, clear start-up failures, and an orderly stop.</summary>
internal sealed class Node : IAsyncDisposable
{
    private const int Interrupted = 130;

    private readonly Terminal _terminal;

    private Node(WebApplication app, Terminal terminal)
    {
        App = app;
        _terminal = terminal;
    }

    public WebApplication App { get; }

    /// <summary>An address that a browser on this machine can open.</summary>
    public string LocalUrl =>
        App
            .Urls.First()
            .Replace("://0.0.0.0:", "://localhost:", StringComparison.Ordinal)
            .Replace("://[::]:", "://localhost:", StringComparison.Ordinal);

    public static async Task<Node> StartAsync(
        MinterSettings settings,
        WorkshopCatalog catalog,
        Terminal terminal,
        Action<WebApplicationBuilder>? configure = null
    )
    {
        var app = MinterHost.Build(settings, catalog, terminal.Time, builder =>
        {
            builder.Logging.AddMinterConsole(terminal);
            builder.AddOtlpIfAsked(terminal);
            configure?.Invoke(builder);
        });
        try
        {
            // Compiles what the first request would, while a first start still waits for the database model.
            _ = ((IEndpointRouteBuilder)app).DataSources.Sum(routes => routes.Endpoints.Count);
            await app.StartAsync();
            return new(app, terminal);
        }
        catch (Exception failure)
        {
            await app.StopAsync();
            await app.DisposeAsync();
            if (ExplainBindFailure(failure, settings.Urls) is { } explanation)
            {
                throw new CommandException(explanation, failure);
            }

            throw;
        }
    }

    /// <summary>Gives the exit code.</summary>
    public async Task<int> RunUntilStoppedAsync()
    {
        var interrupts = 0;
        using var secondInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ =>
        {
            if (Interlocked.Increment(ref interrupts) > 1)
            {
                Environment.Exit(Interrupted);
            }

            _terminal.Error.WriteLine(
                "Letting running requests finish. Press Ctrl+C again to stop now; they are then charged their holds."
            );
        });
        await App.WaitForShutdownAsync();
        return App
            .Services.GetServices<IHostedService>()
            .Any(service => service is BackgroundService { ExecuteTask.IsFaulted: true })
            ? ExitCodes.Failed
            : 0;
    }

    public ValueTask DisposeAsync() => App.DisposeAsync();

    private static string? ExplainBindFailure(Exception? failure, string urls) =>
        failure switch
        {
            AddressInUseException => $"The port of {urls} is taken. Stop what uses it, or choose another with --urls.",
            SocketException { SocketErrorCode: SocketError.AccessDenied } =>
                $"This user may not listen on {urls}. Choose a port above 1023 with --urls.",
            SocketException =>
                $"Minter cannot listen on {urls}: this machine has no such address. Choose another with --urls.",
            IOException or AggregateException => ExplainBindFailure(failure.InnerException, urls),
            _ => null,
        };
}
