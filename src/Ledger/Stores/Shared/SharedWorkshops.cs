namespace Minter.Ledger.Shared;

internal static class SharedWorkshops
{
    /// <summary>Leaves most of the database's connections to requests, however many workshops there are.</summary>
    private const int AtOnce = 4;

    /// <summary>One workshop's fault does not hold up the others. An outage does, rather than being waited out for each.</summary>
    public static async Task FewAtATimeAsync(
        this IEnumerable<SharedWorkshop> workshops,
        Func<SharedWorkshop, Task> work
    )
    {
        List<Task> all = [];
        await Parallel.ForEachAsync(
            workshops,
            new ParallelOptions { MaxDegreeOfParallelism = AtOnce },
            async (workshop, _) =>
            {
                var one = work(workshop);
                await one.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                lock (all)
                {
                    all.Add(one);
                }

                var outage = (one.Exception?.InnerException as LedgerUnavailableException)?.InnerException;
                await (
                    outage is System.Data.Common.DbException or InvalidOperationException ? one : Task.CompletedTask
                );
            }
        );
        await Task.WhenAll(all);
    }
}
