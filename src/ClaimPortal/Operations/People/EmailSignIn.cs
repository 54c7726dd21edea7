using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Gives a key for a mailed code or link. Either is used up only by a claim that succeeds.</summary>
internal sealed class EmailSignIn(
    Database database,
    ClaimOperations claims,
    CodeMails mails,
    KeyVault vault,
    TimeProvider time
)
{
    public const int MostWrongTries = 5;

    public async Task ClaimByCodeAsync(
        Workshop workshop,
        Browser browser,
        EmailAddress email,
        string code,
        string? name,
        bool optsIn
    )
    {
        var right = await JudgeAsync(workshop, browser, email, code)
            ?? throw ClaimRefusals.WrongMailedCode(MostWrongTries);
        await claims.ClaimAsync(workshop, PersonOf(right, name), optsIn, browser, async db =>
        {
            var unused = db.Set<MailedCode>().Where(row => row.Id == right.Id && row.CodeHash != null);
            if (await unused.ExecuteUpdateAsync(set => set.SetProperty(row => row.CodeHash, (string?)null)) == 0)
            {
                throw ClaimRefusals.WrongMailedCode(MostWrongTries);
            }
        });
        await CloseAsync(right, browser);
    }

    public async Task ClaimByLinkAsync(Workshop workshop, Browser browser, string token, string? name, bool optsIn)
    {
        var right = await database.ReadAsync(db => FindByLinkAsync(db, workshop, token))
            ?? throw ClaimRefusals.DeadMailedLink();
        await claims.ClaimAsync(workshop, PersonOf(right, name), optsIn, browser, async db =>
        {
            var unused = db.Set<MailedCode>().Where(row => row.Id == right.Id && row.LinkHash != null);
            if (await unused.ExecuteUpdateAsync(set => set.SetProperty(row => row.LinkHash, (string?)null)) == 0)
            {
                throw ClaimRefusals.DeadMailedLink();
            }
        });
        await CloseAsync(right, browser);
    }

    /// <summary>The request that a link's page is filled from: this browser's own, if it has one. Null for a dead link.</summary>
    public Task<MailedCode?> ReadLinkAsync(Workshop workshop, Browser browser, string token) =>
        database.ReadAsync(async db =>
            await FindByLinkAsync(db, workshop, token) is { } linked
                ? await Live(db, workshop)
                    .FirstOrDefaultAsync(row =>
                        row.Mailbox == linked.Mailbox && row.BrowserHash == browser.Hash && row.TypedEmail != null
                    )
                    ?? linked
                : null
        );

    private static Person PersonOf(MailedCode request, string? name)
    {
        var email = EmailAddress.Parse(request.Email)!;
        return new(Attendee.ByMail, email.Normalized, email, name);
    }

    /// <summary>
    /// The request that this code was mailed for. Wrong tries are counted on the browser's own requests, so a stranger uses up only
    /// theirs. A browser without one has no try at a short code, so dropping the cookie gains nothing.
    /// </summary>
    private Task<MailedCode?> JudgeAsync(Workshop workshop, Browser browser, EmailAddress email, string code) =>
        database.WriteAsync(MailQueue.Scope, async db =>
        {
            var mailbox = vault.Tombstone(workshop.Slug, email.Normalized);
            var hash = mails.Hash(code);
            var mailed = await Live(db, workshop)
                .Where(row => row.Mailbox == mailbox && row.SharedMailId == null)
                .ToListAsync();
            var withTriesLeft = mailed.FindAll(row =>
                (row.BrowserHash ?? browser.Hash) == browser.Hash
                && row.WrongTries < MostWrongTries
                && !CodeRequests.IsGivenUp(row)
            );
            var right = mailed.Find(row =>
                row.CodeHash == hash && row.Email is not null && (row.HasLongCode || withTriesLeft is not [])
            );
            withTriesLeft.ForEach(row => row.WrongTries += right is null ? 1 : 0);
            return right;
        });

    private Task<MailedCode?> FindByLinkAsync(LedgerDb db, Workshop workshop, string token)
    {
        var hash = mails.Hash(token);
        return Live(db, workshop).FirstOrDefaultAsync(row => row.LinkHash == hash && row.Email != null);
    }

    /// <summary>The browser has its key, so what it typed is of no more use.</summary>
    private Task<int> CloseAsync(MailedCode used, Browser browser) =>
        database.WriteAsync(MailQueue.Scope, db =>
            db.Set<MailedCode>()
                .Where(row => row.Workshop == used.Workshop && row.BrowserHash == browser.Hash)
                .ExecuteUpdateAsync(set =>
                    set.SetProperty(row => row.TypedEmail, (string?)null).SetProperty(row => row.Name, (string?)null)
                )
        );

    private IQueryable<MailedCode> Live(LedgerDb db, Workshop workshop) =>
        CodeRequests.Live(db, workshop, time.GetUtcNow());
}
