using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.Bench.Speed;

/// <summary>The least that a proxy on YARP does, with no logging and Minter's runtime settings.</summary>
internal static class BareYarp
{
    public const string Argument = "bare-yarp";

    public static async Task RunAsync(string url, string upstream)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(url);
        builder.Services.AddRouting().AddHttpForwarder();
        await using var app = builder.Build();
        app.MapForwarder("/{**path}", upstream);
        await app.StartAsync();
        Console.WriteLine($"Listening on {url}");
        await Task.Delay(Timeout.Infinite, app.Lifetime.ApplicationStopping)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
