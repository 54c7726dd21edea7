using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Minter.Tests.Support;

public static class Eventually
{
    /// <summary>Only ends a wait that would never end. No test depends on being quick.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(90);

    public static async Task TrueAsync(
        Func<Task<bool>> condition,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    )
    {
        var waited = Stopwatch.StartNew();
        while (!await condition())
        {
            if (waited.Elapsed > Deadline)
            {
                throw new TimeoutException($"Never came true: {what}");
            }

            await Task.Delay(25);
        }
    }

    public static Task TrueAsync(
        Func<bool> condition,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    ) => TrueAsync(() => Task.FromResult(condition()), what);
}
