using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Operations.People;

internal sealed class Erasure(KeyBook book, KeyVault vault)
{
    private const string ErasedName = "Erased attendee";

    /// <summary>False where the key has no holder to erase. The key keeps its place, its state and its usage.</summary>
    public Task<bool> EraseAsync(Workshop workshop, string keyId, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.FindAsync(keyId) is not { } key
                || await keys.Db.Set<Attendee>().FindAsync(keyId) is not { ErasedAt: null } attendee
            )
            {
                return false;
            }

            var tombstone = vault.Tombstone(workshop.Slug, attendee.Identity);
            if (await keys.Db.Set<RosterRow>().FindAsync(workshop.Slug, attendee.Identity) is { } listed)
            {
                keys.Db.Remove(listed);
                keys.Db.Add(listed.Erased(tombstone));
            }

            await keys
                .Db.Set<MailedCode>()
                .Where(code => code.Workshop == workshop.Slug && code.Mailbox == tombstone)
                .ExecuteDeleteAsync();
            attendee.Erase(tombstone, keys.Now);
            key.Name = ErasedName;
            keys.Audit(actor, "erase attendee", keyId);
            return true;
        });
}
