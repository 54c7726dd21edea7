using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Keys;
using Minter.Ledger.Sql;

namespace Minter.Ledger.Shared;

/// <summary>Brings Redis the changes that were committed just before it, or the node that made them, went away.</summary>
internal static class MissedChanges
{
    private const int BatchSize = 2000;

    public static async Task PublishAsync(Database database, IKeyPublisher publisher)
    {
        foreach (var state in await database.WorkshopStatesAsync())
        {
            await publisher.PublishAsync(state.Slug, [], state);
        }

        foreach (var slug in await database.SlugsWithKeysAsync(unpublishedOnly: true))
        {
            await database.WriteAsync(KeyBook.ScopeOf(slug), async db =>
            {
                var keys = await db.Set<KeyRow>()
                    .AsNoTracking()
                    .Where(key => key.Unpublished && key.Workshop == slug)
                    .OrderBy(key => key.Id)
                    .Take(BatchSize)
                    .ToListAsync();
                await publisher.PublishAsync(slug, keys, null);
                var ids = keys.ConvertAll(key => key.Id);
                await db.Set<KeyRow>()
                    .Where(key => ids.Contains(key.Id))
                    .ExecuteUpdateAsync(set => set.SetProperty(key => key.Unpublished, false));
            });
        }
    }
}
