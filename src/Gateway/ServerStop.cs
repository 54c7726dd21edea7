using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Minter.Gateway;

/// <summary>
/// Kestrel ends its own timeouts when it begins to stop, so one connection that has gone silent would hold up the stop. This waits
/// for the calls to models, and only a moment for anything else.
/// </summary>
internal sealed class ServerStop(IServer server, IOptions<HostOptions> host, TimeProvider time)
{
    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(3);

    public async Task RunAsync(Func<bool> areCallsRunning)
    {
        using var patience = new CancellationTokenSource(host.Value.ShutdownTimeout, time);
        var stopping = server.StopAsync(patience.Token);
        var lastRunningAt = time.GetTimestamp();
        while (!stopping.IsCompleted)
        {
            await stopping.WaitAsync(Moment / 10, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            lastRunningAt = areCallsRunning() ? time.GetTimestamp() : lastRunningAt;
            if (time.GetElapsedTime(lastRunningAt) > Moment)
            {
                await patience.CancelAsync();
            }
        }
    }
}
