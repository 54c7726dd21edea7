using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger;
using Minter.Ledger.AdminKeys;
using Minter.Ledger.Notes;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Ledger.Upkeep;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Removes a key's holder from the rows, and then from the files. The key keeps its place, its state and its usage.</summary>
internal sealed class Erasure(
    KeyBook book,
    KeyVault vault,
    RefusalLog refusals,
    DroppedFieldBook droppedFields,
    Scrubber scrubber,
    LedgerOptions ledger
)
{
    private const string ErasedAttendee = "Erased attendee";
    private const string ErasedKey = "Erased key";

    /// <summary>A shorter name is part of too many other words to be searched for.</summary>
    private const int ShortestName = 4;

    /// <summary>A key's name may be a person's, also where it was made by hand or renamed after an erasure.</summary>
    public static bool HasSomethingToErase(KeyRow key, Attendee? attendee) =>
        attendee is { ErasedAt: null } || key.Name is not (ErasedAttendee or ErasedKey);

    /// <summary>Null where there is no such key, or it has nothing to erase.</summary>
    public async Task<ErasureResult?> EraseAsync(Workshop workshop, string keyId, string actor)
    {
        // Reading these writes the rows that are still queued.
        await refusals.RecentAsync(keyId);
        await droppedFields.RecentAsync(keyId);
        if (await book.ChangeAsync(workshop, keys => EraseRowsAsync(keys, keyId, actor)) is not { } inRows)
        {
            return null;
        }

        var (database, store) = await scrubber.ScrubAsync();
        return new(
            inRows
                | Remains.Copies
                | Remains.OtherServices
                | If(ledger.IsShared, Remains.PostgresLog)
                | If(database == ScrubResult.Refused, Remains.PostgresFiles)
                | If(store == ScrubResult.Refused, Remains.RedisFiles)
                | If(database == ScrubResult.Postponed || store == ScrubResult.Postponed, Remains.FilesForNow)
        );
    }

    private async Task<Remains?> EraseRowsAsync(KeyTransaction keys, string keyId, string actor)
    {
        var attendee = await keys.Db.Set<Attendee>().FindAsync(keyId);
        if (await keys.FindAsync(keyId) is not { } key || !HasSomethingToErase(key, attendee))
        {
            return null;
        }

        string?[] known = [attendee?.Email, attendee?.Name, key.Name];
        var names = known.OfType<string>().Where(name => name.Length >= ShortestName).ToList();
        var remains = If(
            names.Exists(name =>
                $"{key.GroupName} {key.GroupEarlierName}".Contains(name, StringComparison.OrdinalIgnoreCase)
            ),
            Remains.GroupName
        );
        if (attendee is { ErasedAt: null })
        {
            remains |= await EraseAttendeeAsync(keys, key, attendee);
        }

        await EraseTextsAsync(keys.Db, keyId);
        key.Name = attendee is null ? ErasedKey : ErasedAttendee;

        // An organizer may have chosen a prefix after the person. The secret works without it being stored.
        if (key.Prefix != KeySecret.DefaultPrefix)
        {
            key.Display = $"…{key.Display.Split('…')[^1]}";
            key.Prefix = KeySecret.DefaultPrefix;
        }

        keys.Audit(actor, attendee is null ? "erase key" : "erase attendee", keyId);
        Scrubber.MarkDue(keys);
        return remains;
    }

    private async Task<Remains> EraseAttendeeAsync(KeyTransaction keys, KeyRow key, Attendee attendee)
    {
        var db = keys.Db;
        var slug = attendee.Workshop;

        // Someone who signs in with a provider can come back with another email than they claimed with.
        string[] identities = [attendee.Identity, EmailAddress.Parse(attendee.Email)?.Normalized ?? attendee.Identity];
        var present = identities.Select(identity => vault.Tombstone(slug, identity)).ToList();
        var mailboxes = present.Union(attendee.EarlierMailboxes ?? []).ToList();

        // An earlier address that somebody else has claimed with since is that person's.
        var ofOthers = await db.Set<Attendee>()
            .Where(other => other.Workshop == slug && other.KeyId != attendee.KeyId)
            .Select(other => other.Identity)
            .ToListAsync();
        mailboxes = [.. mailboxes.Except(ofOthers.Select(identity => vault.Tombstone(slug, identity)))];
        await db.Set<MailedCode>()
            .Where(code => code.Workshop == slug && mailboxes.Contains(code.Mailbox))
            .ExecuteDeleteAsync();

        var roster = await db.Set<RosterRow>().AsNoTracking().Where(row => row.Workshop == slug).ToListAsync();
        var listed = roster
            .Select(row => (Row: row, Mailbox: vault.Tombstone(slug, row.Identity)))
            .Where(entry => mailboxes.Contains(entry.Mailbox))
            .ToList();

        // Where the present address is listed, an earlier one that is listed too was no typo, and may be a classmate's.
        var own = listed.FindAll(entry => present.Contains(entry.Mailbox)) is [_, ..] ofPresent ? ofPresent : listed;
        foreach (var (row, mailbox) in own)
        {
            db.Remove(row);
            db.AddRange(roster.Exists(other => other.Identity == mailbox) ? [] : new[] { row.Erased(mailbox) });
        }

        attendee.Erase(vault.Tombstone(slug, attendee.Identity), keys.Now);
        return If(own.Count < listed.Count, Remains.EarlierAddress)
            | If(
                own.Count > 0 && attendee.Provider == Attendee.RoomCode && key.RevokedAt is not null,
                Remains.LockedOutOwner
            )
            | If(
                await db.Set<Attendee>()
                    .AnyAsync(other => other.Workshop != slug && identities.Contains(other.Identity))
                    || await db.Set<RosterRow>()
                        .AnyAsync(row => row.Workshop != slug && identities.Contains(row.Identity)),
                Remains.OtherWorkshop
            );
    }

    /// <summary>Refusals and dropped fields quote the key's requests. A refusal's code stays, for the provider's health.</summary>
    private static async Task EraseTextsAsync(LedgerDb db, string keyId)
    {
        await db.Set<RefusalRow>()
            .Where(row => row.KeyId == keyId)
            .ExecuteUpdateAsync(set =>
                set.SetProperty(row => row.Message, "The words of this refusal are erased.")
                    .SetProperty(row => row.Model, (string?)null)
            );
        await db.Set<DroppedField>().Where(field => field.KeyId == keyId).ExecuteDeleteAsync();

        // The receipt stays, so that a repeat of the request is refused and does not bring the name back.
        await db.Set<CreationReceipt>()
            .Where(receipt => receipt.KeyId == keyId)
            .ExecuteUpdateAsync(set => set.SetProperty(receipt => receipt.RequestHash, ""));
    }

    private static Remains If(bool isSo, Remains place) => isSo ? place : Remains.None;
}
