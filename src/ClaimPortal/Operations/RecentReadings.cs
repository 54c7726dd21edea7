namespace Minter.ClaimPortal.Operations;

/// <summary>Lets all who ask for the same thing within a short time share one reading of it.</summary>
internal sealed class RecentReadings<TWhat, TReading>(
    TimeSpan life,
    Func<TWhat, Task<TReading>> read,
    TimeProvider time
)
    where TWhat : notnull
{
    private readonly List<(TWhat What, long BeganAt, Lazy<Task<TReading>> Reading)> _readings = [];

    public Task<TReading> ReadAsync(TWhat what)
    {
        Lazy<Task<TReading>>? reading;
        lock (_readings)
        {
            _readings.RemoveAll(earlier => time.GetElapsedTime(earlier.BeganAt) > life);
            reading = _readings.Find(earlier => what.Equals(earlier.What)).Reading;
            if (reading is null)
            {
                reading = new(() => read(what));
                _readings.Add((what, time.GetTimestamp(), reading));
            }
        }

        return reading.Value;
    }
}
