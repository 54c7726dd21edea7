using Minter.ClaimPortal.Operations;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>Lets dashboards that refresh within the same second share one reading, which at 3,000 people is most of their cost.</summary>
internal sealed class SharedReadings(DashboardReader reader, TimeProvider time)
{
    /// <summary>Below the second between refreshes, so that no page gets a reading from before its own last one.</summary>
    private static readonly TimeSpan Life = TimeSpan.FromMilliseconds(900);

    private readonly RecentReadings<(Workshop Workshop, TableQuery Query), DashboardView> _views = new(
        Life,
        asked => reader.ReadAsync(asked.Workshop, asked.Query),
        time
    );

    public Task<DashboardView> ReadAsync(Workshop workshop, TableQuery query) => _views.ReadAsync((workshop, query));
}
