using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Api.Keys;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Pages;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.SignIn;
using Minter.Ledger.Keys;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;
using Minter.Ledger.People;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Organizing;

/// <summary>What organizers do to keys and people. Each step is audited in its own transaction, and gives false where it does not apply.</summary>
internal sealed class OrganizerDesk(KeyBook book, KeyDesk keyDesk, KeyVault vault, MintDesk minting)
{
    public const string ErasedName = "Erased attendee";

    public Task<bool> TopUpAsync(Workshop workshop, string keyId, long nanos, AdminSession admin) =>
        ChangeKeyAsync(workshop, keyId, admin, "top up key", Nanos.Format(nanos), key => TopUp(workshop, key, nanos));

    /// <summary>Keys that are claimed later get the workshop's budget alone.</summary>
    public Task<bool> TopUpAllAsync(Workshop workshop, long nanos, AdminSession admin) => book.ChangeAsync(workshop, async keys =>
    {
        var raised = (await keys.Keys.Where(key => key.RevokedAt == null).ToListAsync()).Count(key => TopUp(workshop, key, nanos));
        if (raised > 0)
        {
            keys.Db.Add(admin.Did("top up all keys", workshop.Slug, keys.Now, detail: $"{Nanos.Format(nanos)} each, for {Wording.Count(raised, "key")}"));
        }

        await keys.ReserveAsync(workshop);
        return raised > 0;
    });

    public Task<bool> SetDisabledAsync(Workshop workshop, string keyId, bool disabled, AdminSession admin) =>
        ChangeKeyAsync(workshop, keyId, admin, disabled ? "disable key" : "enable key", null, key =>
        {
            key.Disabled = disabled;
            return true;
        });

    /// <summary>Frees the place. The attendee's row stays, and stops a second claim.</summary>
    public async Task<bool> RevokeAsync(Workshop workshop, string keyId, AdminSession admin)
    {
        var applies = await book.FindAsync(keyId) is { RevokedAt: null } key && key.Workshop == workshop.Slug;
        if (applies)
        {
            await keyDesk.RevokeAsync(workshop, keyId, admin.Actor);
            await minting.WaitForChangeAsync(workshop, keyId);
        }

        return applies;
    }

    /// <summary>The key keeps its place, its state and its usage.</summary>
    public Task<bool> EraseAsync(Workshop workshop, string keyId, AdminSession admin) => book.ChangeAsync(workshop, async keys =>
    {
        if (await keys.FindAsync(keyId) is not { } key || await keys.Db.Set<Attendee>().FindAsync(keyId) is not { ErasedAt: null } attendee)
        {
            return false;
        }

        attendee.Erase(vault.Tombstone(workshop.Slug, attendee.Identity), keys.Now);
        key.Name = ErasedName;
        keys.Db.Add(admin.Did("erase attendee", workshop.Slug, keys.Now, keyId));
        return true;
    });

    private static bool TopUp(Workshop workshop, KeyRow key, long nanos)
    {
        var hasLimit = key.LimitUnder(workshop.BudgetNanos) is not null;
        if (hasLimit)
        {
            key.TopUp(nanos);
        }

        return hasLimit;
    }

    private async Task<bool> ChangeKeyAsync(Workshop workshop, string keyId, AdminSession admin, string action, string? detail, Func<KeyRow, bool> change)
    {
        var changed = await book.ChangeAsync(workshop, async keys =>
        {
            if (await keys.FindAsync(keyId) is not { RevokedAt: null } key || !change(key))
            {
                return false;
            }

            await keys.ReserveAsync(workshop);
            keys.Db.Add(admin.Did(action, workshop.Slug, keys.Now, keyId, detail));
            return true;
        });
        await minting.WaitForChangeAsync(workshop, keyId);
        return changed;
    }
}
