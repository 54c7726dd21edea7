using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Bench.Speed;

internal static class Seeding
{
    /// <summary>Makes keys and usage rows through the ledger itself, before the node starts. Gives the secrets, in no order.</summary>
    public static async Task<string[]> FillAsync(LedgerOptions options, string yaml, int keyCount, int rows)
    {
        var (workshop, catalog) = (WorkshopReader.Parse(yaml, "lab.yaml").Workshop!, new WorkshopCatalog());
        catalog.Replace([workshop]);
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddSingleton(TimeProvider.System).AddSingleton(catalog).AddLedger(options);
        using var host = builder.Build();
        await host.StartAsync();

        var keys = await host.Services.GetRequiredService<KeyBook>().ChangeAsync(workshop, async transaction =>
        {
            var issued = new IssuedKey[keyCount];
            for (var index = 0; index < keyCount; index++)
            {
                issued[index] = (await transaction.TryIssueAsync($"key {index}"))!;
            }

            return issued;
        });
        new Random(1).Shuffle(keys);

        var ledger = host.Services.GetRequiredService<ILedger>();
        for (var done = 0; done < rows; done += 50_000)
        {
            await Parallel.ForAsync(done, Math.Min(rows, done + 50_000), new ParallelOptions { MaxDegreeOfParallelism = options.IsShared ? 200 : 1 }, async (index, _) =>
            {
                var key = keys[index % keyCount].Key;
                var decision = await ledger.TryHoldAsync(new()
                {
                    Id = SortableId.Next("req_", TimeProvider.System.GetUtcNow()),
                    Workshop = workshop,
                    Key = new(key.Id, key.Workshop, key.SecretHash),
                    Model = "m",
                    Endpoint = "chat",
                    FixedNanos = InstantUpstream.CallNanos,
                });
                await ledger.SettleAsync(decision.Hold!, Charge.Exact(InstantUpstream.CallNanos, new(Input: 250, Output: 20)));
            });
            await ledger.FlushAsync();
        }

        await host.StopAsync();
        return Array.ConvertAll(keys, key => key.Secret);
    }
}
