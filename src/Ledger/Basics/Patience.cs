namespace Minter.Ledger;

/// <summary>One span of time that several waits share.</summary>
internal sealed class Patience(TimeSpan span, TimeProvider time)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(25);

    private readonly long _startedAt = time.GetTimestamp();

    /// <summary>Tries at least once, and again until it succeeds. False once the time is up.</summary>
    public async Task<bool> KeepTryingAsync(Func<Task<bool>> attempt)
    {
        while (!await attempt())
        {
            if (time.GetElapsedTime(_startedAt) > span)
            {
                return false;
            }

            await Task.Delay(Pause, time);
        }

        return true;
    }
}
