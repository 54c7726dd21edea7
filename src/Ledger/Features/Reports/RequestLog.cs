using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Refusals;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <summary>Single requests, newest first. Every query follows an index from its cursor.</summary>
public sealed class RequestLog(Database database, ILedger ledger, RefusalLog refusals)
{
    public async Task<Listing<RequestObject>> OfKeyAsync(string keyId, Paging paging) =>
        paging.Cut([await ReadAsync(row => row.KeyId == keyId, paging)], request => request.Id);

    public async Task<Listing<RequestObject>> OfWorkshopsAsync(IEnumerable<string> slugs, Paging paging) =>
        paging.Cut(await Task.WhenAll(slugs.Select(slug => ReadAsync(row => row.Workshop == slug, paging))), request =>
            request.Id
        );

    public async Task<RequestObject?> FindAsync(string id) =>
        (await ReadAsync(row => row.Id == id, new())).SingleOrDefault();

    /// <summary>The last <see cref="RefusalLog.KeptPerKey"/>.</summary>
    public async Task<Listing<RefusalObject>> RefusalsAsync(string keyId) =>
        new(
            [
                .. (await refusals.RecentAsync(keyId)).Select(row => new RefusalObject(
                    row.Id,
                    row.At,
                    row.Code,
                    row.Message
                )),
            ],
            null
        );

    private async Task<List<RequestObject>> ReadAsync(Expression<Func<UsageRow, bool>> which, Paging paging)
    {
        await ledger.FlushAsync();
        var rows = await database.ReadAsync(db =>
            db.Set<UsageRow>()
                .Where(which)
                .Where(row => paging.Cursor == null || row.Id.CompareTo(paging.Cursor) < 0)
                .OrderByDescending(row => row.Id)
                .Take(paging.RowsToRead)
                .ToListAsync()
        );
        return rows.ConvertAll(RequestObject.Of);
    }
}
