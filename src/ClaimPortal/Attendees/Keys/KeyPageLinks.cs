using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <summary>Finds the page that a refusal links to. Only a claimed key has one.</summary>
internal sealed class KeyPageLinks(Database database, AddressOperations addresses, TimeProvider time)
{
    /// <summary>The gateway goes on while the database is away, so a refusal then goes without its link.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    /// <summary>A key is claimed as it is made or never, so a script that is refused in a loop costs one query.</summary>
    private readonly ConcurrentDictionary<string, Task<bool>> _isClaimed = new();

    public async Task<string?> FindAsync(HttpRequest request, KeyIdentity key)
    {
        try
        {
            var origin = await OriginAsync(key, request.Origin()).WaitAsync(Patience, time);
            return origin is null ? null : origin + Links.KeyUrl(key.Workshop);
        }
        catch (Exception failure) when (failure is TimeoutException or LedgerUnavailableException)
        {
            return null;
        }
    }

    private async Task<string?> OriginAsync(KeyIdentity key, string ofRequest) =>
        await IsClaimedAsync(key.KeyId) ? await addresses.StatedAsync() ?? ofRequest : null;

    private Task<bool> IsClaimedAsync(string keyId) =>
        _isClaimed.TryGetValue(keyId, out var known) && known is { IsFaulted: false, IsCanceled: false }
            ? known
            : _isClaimed[keyId] = database.ReadAsync(db =>
                db.Set<Attendee>().AnyAsync(holder => holder.KeyId == keyId)
            );
}
