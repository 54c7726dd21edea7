using Microsoft.EntityFrameworkCore;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>The requests that leave the line together.</summary>
/// <param name="Mail">The one whose mail is sent, if any.</param>
/// <param name="Unmailed">Those in front of it whose addresses may not claim. They fare as it does, and cost the line no time.</param>
internal sealed record MailBatch(MailedCode? Mail, List<MailedCode> Unmailed);

/// <summary>The line of mails that wait, in the database. An address that gets no mail stands in it like any other.</summary>
internal sealed class MailQueue(Database database, TimeProvider time)
{
    public const string Scope = "mail";

    /// <summary>With this many mails waiting or in force, a workshop is taken to be flooded.</summary>
    public const int Flood = 1000;

    /// <summary>Until it has failed this often, a mail is held up only by the server's pace, and stays first in line.</summary>
    private const int TriesInPlace = 3;

    private const int MostUnmailedAtOnce = 500;

    private static readonly RetryPlan Plan = new(TimeSpan.FromMinutes(1), GivenUpAfter: TimeSpan.FromMinutes(50));

    /// <summary>How long a request whose mail is not sent is kept.</summary>
    public static TimeSpan LongestStay => Plan.GivenUpAfter + CodeMails.Life;

    /// <summary>Why the server did not take the last mail of any node, if it did not.</summary>
    public Task<string?> FailureAsync() => ServerSetting.ReadAsync(database, ServerSetting.MailFailure);

    /// <param name="cause">Null for a mail that was sent.</param>
    /// <returns>Whether that is news.</returns>
    public async Task<bool> NoteFailureAsync(string? cause)
    {
        if (cause == await FailureAsync())
        {
            return false;
        }

        await database.WriteAsync("settings", db => ServerSetting.WriteAsync(db, ServerSetting.MailFailure, cause));
        return true;
    }

    /// <summary>Counts from 1.</summary>
    public Task<int> PlaceOfAsync(MailedCode request) =>
        database.ReadAsync(db =>
            db.Set<MailedCode>()
                .CountAsync(row => row.NextTryAt != null && row.IsWaiting && row.Id.CompareTo(request.Id) <= 0)
        );

    public Task<bool> IsFloodedAsync() =>
        database.ReadAsync(db =>
            db.Set<MailedCode>()
                .Where(row => row.Email != null)
                .GroupBy(row => row.Workshop)
                .AnyAsync(rows => rows.Count() >= Flood)
        );

    public Task<bool> HasDueAsync() => database.ReadAsync(db => Due(db).AnyAsync());

    /// <summary>Null where nothing is due.</summary>
    public Task<MailBatch?> NextAsync(bool fromTheBack) =>
        database.ReadAsync(async db =>
        {
            // Mails that the server keeps putting off would otherwise take turns at the front, and nobody else would get theirs.
            var inPlace = Due(db).Where(row => row.SendTries <= TriesInPlace);
            var due = await inPlace.AnyAsync() ? inPlace : Due(db);
            var line = fromTheBack ? due.OrderByDescending(row => row.Id) : due.OrderBy(row => row.Id);
            var mail = await line.FirstOrDefaultAsync(row => row.Email != null);
            var inFront =
                mail is null ? line
                : fromTheBack ? line.Where(row => row.Id.CompareTo(mail.Id) > 0)
                : line.Where(row => row.Id.CompareTo(mail.Id) < 0);
            var unmailed = await inFront.Where(row => row.Email == null).Take(MostUnmailedAtOnce).ToListAsync();
            return mail is null && unmailed is [] ? null : new MailBatch(mail, unmailed);
        });

    /// <param name="failure">Null where the server took the mail.</param>
    public Task SettleAsync(MailBatch batch, MailFailure? failure) => database.WriteAsync(Scope, async db =>
        {
            if (batch.Mail is not null)
            {
                await SettleAsync(db, [batch.Mail], failure);
            }

            if (batch.Unmailed is not [])
            {
                await SettleAsync(db, batch.Unmailed, failure is { Fault: MailFault.Address } ? null : failure);
            }
        });

    /// <summary>Deletes what has expired, and shortens the lives that a clock which ran ahead has given.</summary>
    public Task TidyAsync() => database.WriteAsync(Scope, async db =>
        {
            var now = time.GetUtcNow();
            var codesEnd = now + CodeMails.Life;
            var staysEnd = now + LongestStay;
            var all = db.Set<MailedCode>();
            await all.Where(row => row.ExpiresAt <= now).ExecuteDeleteAsync();
            await all.Where(row => row.ExpiresAt > staysEnd)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.ExpiresAt, staysEnd));
            await all.Where(row => row.ExpiresAt > codesEnd && !row.IsWaiting && row.SharedMailId == null)
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.ExpiresAt, codesEnd));
        });

    private static string? ExplainToAsker(MailFailure failure, bool isGivenUp) =>
        (failure.Fault, isGivenUp) switch
        {
            (MailFault.Address, true) => "The mail server refuses that address. Check its spelling, or use another.",
            (MailFault.Address, false) => "The mail server cannot deliver to that address for now. Check its spelling.",
            (_, true) =>
                "The organizer's mail server did not take it. Nothing is wrong with your address. Tell the organizer.",
            _ => null,
        };

    private async Task SettleAsync(LedgerDb db, List<MailedCode> requests, MailFailure? failure)
    {
        var now = time.GetUtcNow();
        var newest = requests.MaxBy(request => request.AskedAt)!;
        var tries = newest.SendTries + 1;
        var nextTry = failure is null ? null : Plan.NextTry(failure.Delivery, tries, newest.AskedAt!.Value, now);
        if (nextTry is not null && tries <= TriesInPlace && failure is not { Fault: MailFault.Address })
        {
            nextTry = now;
        }

        // That the server refuses an address would show that it is on the roster.
        var told = newest.IsDiscreet && failure is { Fault: MailFault.Address } ? null : failure;
        var isWaiting = newest.IsWaiting && told is not null && nextTry is not null;
        var explanation = told is null ? null : ExplainToAsker(told, isGivenUp: nextTry is null);
        var ids = requests.ConvertAll(request => request.Id);
        var startsLife = failure is null || (newest.IsWaiting && !isWaiting);
        var expiresAt = now + CodeMails.Life;
        await db.Set<MailedCode>()
            .Where(row => ids.Contains(row.Id))
            .ExecuteUpdateAsync(set =>
                set.SetProperty(row => row.SendTries, tries)
                    .SetProperty(row => row.NextTryAt, nextTry)
                    .SetProperty(row => row.IsWaiting, isWaiting)
                    .SetProperty(row => row.Failure, explanation)
                    .SetProperty(row => row.ExpiresAt, row => startsLife ? expiresAt : row.ExpiresAt)
            );
    }

    private IQueryable<MailedCode> Due(LedgerDb db)
    {
        var now = time.GetUtcNow();
        var horizon = Plan.Horizon(now);
        return db.Set<MailedCode>()
            .Where(row => (row.NextTryAt <= now || row.NextTryAt > horizon) && row.ExpiresAt > now);
    }
}
