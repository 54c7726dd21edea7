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

/// <param name="LinkStart">What the link's token follows. Null sends the code alone.</param>
internal sealed record CodeRequest(Browser Browser, EmailAddress Email, string? Name, bool OptsIn, string? LinkStart);

/// <summary>
/// Puts requests for a code in line. An address that may not claim is treated like any other, and sent nothing. Only a browser's own
/// requests can get it refused: once others have used an address's mails, one more goes out, whose long code serves whoever asks.
/// </summary>
internal sealed class CodeRequests(
    Database database,
    ClaimStandings standings,
    CodeMails mails,
    KeyVault vault,
    TimeProvider time
)
{
    public const int PerAddress = 3;
    public const int PerBrowser = 10;

    private const int MostKeptPerWorkshop = 20_000;

    /// <summary>Nodes' clocks may differ by this much. A request from further ahead counts against no limit.</summary>
    private static readonly TimeSpan ClockSlack = TimeSpan.FromMinutes(1);

    public static IQueryable<MailedCode> Live(LedgerDb db, Workshop workshop, DateTimeOffset now) =>
        db.Set<MailedCode>().Where(row => row.Workshop == workshop.Slug && row.ExpiresAt > now);

    public static bool IsGivenUp(MailedCode request) => request is { IsWaiting: false, Failure: not null };

    /// <summary>Whether only those who hold a key are mailed.</summary>
    public static bool IsOver(Workshop workshop, DateTimeOffset now) =>
        !workshop.IsActive || now >= ClaimStandings.ClosesAt(workshop);

    /// <summary>The request whose code this browser waits for.</summary>
    public Task<MailedCode?> FindOpenAsync(Workshop workshop, Browser browser) =>
        database.ReadAsync(db =>
            Live(db, workshop, time.GetUtcNow())
                .FirstOrDefaultAsync(row => row.BrowserHash == browser.Hash && row.TypedEmail != null)
        );

    public async Task AddAsync(Workshop workshop, CodeRequest request)
    {
        if (IsOver(workshop, time.GetUtcNow()) && await standings.ReadAsync(workshop) is { KeysIssued: 0 } standing)
        {
            throw ClaimRefusals.NotOpen(standing.State);
        }

        await database.WriteAsync(MailQueue.Scope, async db =>
        {
            var row = await FindOrAddAsync(db, workshop, request);
            await db.Set<MailedCode>()
                .Where(other =>
                    other.BrowserHash == request.Browser.Hash && other.Workshop == workshop.Slug && other.Id != row.Id
                )
                .ExecuteUpdateAsync(set => set.SetProperty(other => other.TypedEmail, (string?)null));
            row.TypedEmail = request.Email.Text;
            row.Name = request.Name;
            row.OptsIn = request.OptsIn;
        });
    }

    private static void RequireWithinLimits(List<MailedCode> own, string mailbox)
    {
        var wait = $"ask again in {CodeMails.Life.Minutes} minutes.";
        if (own.Count(row => row.Mailbox == mailbox && row.SharedMailId is null && !IsGivenUp(row)) >= PerAddress)
        {
            throw Refused.TooFast(
                $"That address has been given {PerAddress} codes. Use one of them, or {wait}",
                "email"
            );
        }

        if (own.Count(row => row is { CodeHash: not null, LinkHash: not null }) >= PerBrowser)
        {
            throw Refused.TooFast(
                $"This browser has asked for {PerBrowser} codes. Use one of them, or {wait}",
                "email"
            );
        }
    }

    /// <summary>Bounds the table without refusing anybody. A mail that was sent is never dropped.</summary>
    private static async Task MakeRoomAsync(LedgerDb db, Workshop workshop)
    {
        var kept = db.Set<MailedCode>().Where(row => row.Workshop == workshop.Slug);
        if (await kept.CountAsync() >= MostKeptPerWorkshop)
        {
            await kept.Where(row => row.Email == null || row.IsWaiting || row.Failure != null)
                .OrderBy(row => row.IsWaiting && row.Email != null)
                .ThenBy(row => row.Id)
                .Take(1)
                .ExecuteDeleteAsync();
        }
    }

    private async Task<MailedCode> FindOrAddAsync(LedgerDb db, Workshop workshop, CodeRequest request)
    {
        var now = time.GetUtcNow();
        var latest = now + ClockSlack;
        var browser = request.Browser.Hash;
        var mailbox = vault.Tombstone(workshop.Slug, request.Email.Normalized);
        var counted = Live(db, workshop, now).Where(row => row.AskedAt <= latest);
        var own = await counted.Where(row => row.BrowserHash == browser).ToListAsync();
        var toAddress = await counted.Where(row => row.Mailbox == mailbox && row.SharedMailId == null).ToListAsync();
        toAddress.RemoveAll(IsGivenUp);
        var isAddressBusy = toAddress.Count >= PerAddress;
        var shared = isAddressBusy ? toAddress.Find(row => row is { HasLongCode: true, CodeHash: not null }) : null;

        // A long code serves everyone who asks, so no asker chooses its spelling.
        var spelling = isAddressBusy ? EmailAddress.Parse(request.Email.Normalized) ?? request.Email : request.Email;
        var (recipient, isDiscreet) = await RecipientAsync(db, workshop, spelling, now);

        // Asking again while the mail is in line would only make the line longer.
        var earlier = shared is null
            ? own.Find(row =>
                row.Mailbox == mailbox
                && row.Email == recipient
                && row is { IsWaiting: true, WrongTries: < EmailSignIn.MostWrongTries }
            )
            : own.Find(row => (row.SharedMailId ?? row.Id) == shared.Id);
        if (earlier is not null)
        {
            return earlier;
        }

        RequireWithinLimits(own, mailbox);
        await MakeRoomAsync(db, workshop);
        var added = new MailedCode
        {
            // The code is derived from the id, so part of it is random.
            Id = SortableId.Next("mail_", now) + RandomNumberGenerator.GetHexString(32, lowercase: true),
            Workshop = workshop.Slug,
            Mailbox = mailbox,
            Email = shared is null ? recipient : null,
            AskedAt = now,
            ExpiresAt = shared?.ExpiresAt ?? now + MailQueue.LongestStay,
            BrowserHash = browser,
            LinkStart = request.LinkStart,
            IsDiscreet = isDiscreet,
            HasLongCode = isAddressBusy && shared is null,
            SharedMailId = shared?.Id,
            IsWaiting = shared is null,
            NextTryAt = shared is null ? now : null,
        };
        added.CodeHash = mails.Hash(mails.CodeOf(added));
        added.LinkHash = mails.Hash(mails.TokenOf(added));
        return db.Add(added).Entity;
    }

    /// <summary>The same is read for every address, so that the time taken does not tell who is on the roster.</summary>
    private static async Task<(string? Recipient, bool IsDiscreet)> RecipientAsync(
        LedgerDb db,
        Workshop workshop,
        EmailAddress email,
        DateTimeOffset now
    )
    {
        var isDiscreet = await RosterBook.ExistsAsync(db, workshop.Slug) || IsOver(workshop, now);
        var listed = await db.Set<RosterRow>().FindAsync(workshop.Slug, email.Normalized);
        var holder = await db.Set<Attendee>()
            .FirstOrDefaultAsync(attendee =>
                attendee.Workshop == workshop.Slug && attendee.Identity == email.Normalized
            );
        var isMailed = !isDiscreet || holder is not null || (listed is not null && !IsOver(workshop, now));
        return (isMailed ? MailRecipient.Choose(email, listed, holder) : null, isDiscreet);
    }
}
