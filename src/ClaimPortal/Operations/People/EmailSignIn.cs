using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Verifies an address with a mailed code and link. One that is not on the roster is treated alike, and sent nothing.</summary>
internal sealed class EmailSignIn(
    Database database,
    MailQueue mail,
    KeyVault vault,
    PortalOptions options,
    TimeProvider time
)
{
    public const int PerAddress = 3;
    public const int PerWorkshop = 1000;
    public const int MostWrongTries = 5;

    /// <summary>Addresses that are not on the roster have a limit of their own, so that they cannot use up the class's mails.</summary>
    private const int UnsentPerWorkshop = 20_000;

    /// <summary>How long a code works, and so the time over which the limits count.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromMinutes(10);

    /// <param name="linkStart">What the token follows. Null sends the code alone.</param>
    public async Task SendAsync(Workshop workshop, EmailAddress email, string? linkStart)
    {
        var code = TypedCode.Create(groups: 2);
        var token = RandomNumberGenerator.GetHexString(32, lowercase: true);
        var now = time.GetUtcNow();
        var mailbox = vault.Tombstone(workshop.Slug, email.Normalized);
        var recipient = await database.WriteAsync(ScopeOf(workshop), async db =>
        {
            // All three are counted for every address, so that the time taken does not tell who is on the roster.
            var live = await Live(db, workshop)
                .GroupBy(row => row.Workshop)
                .Select(rows => new
                {
                    ToAddress = rows.Count(row => row.Mailbox == mailbox),
                    Sent = rows.Count(row => row.Email != null),
                    Unsent = rows.Count(row => row.Email == null),
                })
                .SingleOrDefaultAsync();
            if (live?.ToAddress >= PerAddress)
            {
                throw TooFast(
                    $"That address has been given {PerAddress} codes. Use one of them, or ask again in {Life.Minutes} minutes."
                );
            }

            if (live?.Sent >= PerWorkshop)
            {
                throw TooFast(
                    "This workshop has sent as many mails as it may for now. Try again in a few minutes, and tell the organizer."
                );
            }

            var (mayClaim, listed) = await RosterBook.LookUpAsync(db, workshop.Slug, email.Normalized);
            var holder = await db.Set<Attendee>()
                .FirstOrDefaultAsync(attendee =>
                    attendee.Workshop == workshop.Slug && attendee.Identity == email.Normalized
                );

            // Some servers give name+tag@ to another person, so the mail goes to the spelling that is known.
            var to = listed?.Email ?? holder?.Email ?? (mayClaim ? email.Text : null);
            if (to is not null || (live?.Unsent ?? 0) < UnsentPerWorkshop)
            {
                db.Add(
                    new MailedCode
                    {
                        Id = SortableId.Next("mail_", now),
                        Workshop = workshop.Slug,
                        Mailbox = mailbox,
                        Email = to,
                        CodeHash = Hash(code),
                        LinkHash = Hash(token),
                        ExpiresAt = now + Life,
                    }
                );
            }

            return to;
        });
        if (recipient is not null)
        {
            var link = linkStart is null ? "" : $"Or open this link:\n{linkStart}{token}\n\n";
            mail.Add(
                new(
                    recipient,
                    $"Your code for {Wording.Line(workshop.Name, 100)}",
                    $"Your code is {code}\n\nType it on the page where you asked for it.\n\n{link}"
                        + $"{(linkStart is null ? "It" : "Each")} works once, for {Life.Minutes} minutes. "
                        + "If you did not ask for this, you need do nothing.\n"
                )
            );
        }
    }

    /// <summary>The verified address. Null for a code that is wrong, used or expired.</summary>
    public Task<EmailAddress?> UseCodeAsync(Workshop workshop, EmailAddress email, string code) =>
        database.WriteAsync(ScopeOf(workshop), async db =>
        {
            var mailbox = vault.Tombstone(workshop.Slug, email.Normalized);
            var hash = Hash(code);
            var open = await Live(db, workshop)
                .Where(row => row.Mailbox == mailbox && row.WrongTries < MostWrongTries)
                .ToListAsync();
            var right = open.Find(row => row.CodeHash == hash);
            right?.CodeHash = null;
            open.ForEach(row => row.WrongTries += right is null ? 1 : 0);
            return EmailAddress.Parse(right?.Email);
        });

    /// <inheritdoc cref="UseCodeAsync"/>
    public Task<EmailAddress?> UseLinkAsync(Workshop workshop, string token) =>
        database.WriteAsync(ScopeOf(workshop), async db =>
        {
            var hash = Hash(token);
            var right = await Live(db, workshop).FirstOrDefaultAsync(row => row.LinkHash == hash);
            right?.LinkHash = null;
            return EmailAddress.Parse(right?.Email);
        });

    private static string ScopeOf(Workshop workshop) => $"mail:{workshop.Slug}";

    private static RefusedException TooFast(string message) => Refused.TooFast(message, "email");

    private IQueryable<MailedCode> Live(LedgerDb db, Workshop workshop)
    {
        var now = time.GetUtcNow();
        return db.Set<MailedCode>().Where(row => row.Workshop == workshop.Slug && row.ExpiresAt > now);
    }

    private string Hash(string code) => KeyRing.Fingerprint(options, "mailed codes", TypedCode.Plain(code));
}
