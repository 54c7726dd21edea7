using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Rosters;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>
/// The listed addresses that the mail server has refused. Their askers cannot be told, since that would give the roster away, so the
/// organizer is. Only hashes are stored.
/// </summary>
internal sealed class RefusedAddresses(Database database, KeyVault vault)
{
    public Task NoteAsync(MailedCode mail) =>
        database.WriteAsync("settings", db =>
            ServerSetting.WriteAsync(db, PrefixOf(mail.Workshop) + mail.Mailbox, "refused")
        );

    /// <summary>Those that are still on the roster, and still without a key.</summary>
    public Task<List<string>> ListAsync(string slug) =>
        database.ReadAsync(async db =>
        {
            var prefix = PrefixOf(slug);
            var refused = await db.Set<ServerSetting>()
                .Select(setting => setting.Name)
                .Where(name => name.StartsWith(prefix))
                .ToHashSetAsync();
            var waiting =
                refused.Count == 0
                    ? []
                    : await RosterBook.Entries(db, slug).Where(entry => entry.KeyId == null).ToListAsync();
            return waiting
                .Where(entry => refused.Contains(prefix + vault.Tombstone(slug, entry.Row.Identity)))
                .Select(entry => entry.Row.Email!)
                .Order(StringComparer.Ordinal)
                .ToList();
        });

    private static string PrefixOf(string slug) => $"mail_refused:{slug}:";
}
