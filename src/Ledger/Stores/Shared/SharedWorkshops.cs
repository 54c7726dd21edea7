namespace Minter.Ledger.Shared;

internal static class SharedWorkshops
{
    /// <summary>Leaves most of the database's connections to requests, however many workshops there are.</summary>
    private const int AtOnce = 4;

    /// <summary>One workshop's failure stops no other. An outage of the database stops all, to save a timeout for each.</summary>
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
                if (outage is System.Data.Common.DbException or InvalidOperationException)
                {
                    await one;
                }
            }
        );
        await Task.WhenAll(all);
    }
}
