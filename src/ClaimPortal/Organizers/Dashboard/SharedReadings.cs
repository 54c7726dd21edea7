namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>Lets dashboards that refresh within the same second share one reading, which at 3,000 people is most of their cost.</summary>
internal sealed class SharedReadings(DashboardReader reader, TimeProvider time)
{
    /// <summary>Below the second between refreshes, so that no page gets a reading from before its own last one.</summary>
    private static readonly TimeSpan Life = TimeSpan.FromMilliseconds(900);

    private readonly List<(string Slug, TableQuery Query, long BeganAt, Lazy<Task<DashboardView>> View)> _readings = [];

    public Task<DashboardView> ReadAsync(Workshop workshop, TableQuery query)
    {
        Lazy<Task<DashboardView>>? view;
        lock (_readings)
        {
            _readings.RemoveAll(reading => time.GetElapsedTime(reading.BeganAt) > Life);
            view = _readings.Find(reading => reading.Slug == workshop.Slug && reading.Query == query).View;
            if (view is null)
            {
                view = new(() => reader.ReadAsync(workshop, query, done: null));
                _readings.Add((workshop.Slug, query, time.GetTimestamp(), view));
            }
        }

        return view.Value;
    }
}
