using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Web;

/// <summary>
/// Keeps pages and reports to half of the cores, however many are asked for, so that calls to models always find one. Attendees' pages
/// that refresh themselves go last.
/// </summary>
internal sealed class GivingWay(TimeProvider time) : IDisposable
{
    /// <summary>Sent by site.js when a page refreshes itself, with the value that the last answer had in it.</summary>
    public const string PollHeader = "Minter-Poll";

    private const int MostWaiting = 5000;

    /// <summary>A page that waits for longer than this, as for a slow database or a provider, is taken to use no core meanwhile.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromMilliseconds(10);

    private static readonly int Cores = Math.Max(1, Environment.ProcessorCount / 2);
    private static readonly PathString[] Exempt = ["/healthz", "/readyz", "/metrics", "/assets"];

    private readonly ConcurrencyLimiter _cores = new(new() { PermitLimit = Cores, QueueLimit = MostWaiting });

    /// <summary>Polls pass this first, so that a person who opens a page finds few of them ahead.</summary>
    private readonly ConcurrencyLimiter _polls = new(new() { PermitLimit = Cores, QueueLimit = MostWaiting });

    public static bool IsPoll(HttpRequest request) => request.Headers.ContainsKey(PollHeader);

    public static bool AppliesTo(HttpContext http) =>
        http.Request is { Method: "GET" or "HEAD", Path: var path }
        && !Exempt.Any(path.StartsWithSegments)
        && (!path.StartsWithSegments("/v1") || (path.StartsWithSegments("/v1/key", out var report) && report.HasValue));

    public async Task ServeAsync(HttpContext http, RequestDelegate next)
    {
        Task serving;
        try
        {
            var path = http.Request.Path;
            var goesLast = IsPoll(http.Request)
                ? !path.StartsWithSegments("/admin")
                : path.Value?.EndsWith("/key/live", StringComparison.Ordinal) == true;
            using var poll = goesLast ? await _polls.AcquireAsync(1, http.RequestAborted) : null;
            using var core = poll is { IsAcquired: false } ? null : await _cores.AcquireAsync(1, http.RequestAborted);
            serving = core is { IsAcquired: true } ? next(http) : RefuseAsync(http.Response);
            await serving.WaitAsync(Lease, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (OperationCanceledException) when (http.RequestAborted.IsCancellationRequested)
        {
            return;
        }

        await serving;
    }

    public void Dispose()
    {
        _cores.Dispose();
        _polls.Dispose();
    }

    private static Task RefuseAsync(HttpResponse response)
    {
        response.StatusCode = StatusCodes.Status429TooManyRequests;
        response.Headers.RetryAfter = "5";
        response.ContentType = "text/plain";
        return response.WriteAsync(
            "Too many pages are being asked for at once. Try again in a few seconds. Keys work as usual.\n"
        );
    }
}
