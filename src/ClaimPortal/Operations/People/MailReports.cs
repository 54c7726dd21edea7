using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Mail;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Where someone's mail is. It reads the same whether or not their address may claim.</summary>
public sealed record MailReport
{
    /// <summary>Null once the mail has left the line.</summary>
    public int? Place { get; init; }

    /// <summary>Why it is late or, if it has left the line, why it was not sent.</summary>
    public string? Failure { get; init; }

    public DateTimeOffset WorksUntil { get; init; }

    /// <summary>What an address needs to be mailed, completing "If it …". Null where every address is.</summary>
    public string? Condition { get; init; }

    public bool HasLongCode { get; init; }

    /// <summary>Whether the whole line is held up by the mail server.</summary>
    public bool IsServerFailing { get; init; }

    public bool IsFlooded { get; init; }
}

internal sealed class MailReports(Database database, MailQueue queue, TimeProvider time)
{
    /// <summary>Null where the request was served by another's mail, and that has expired.</summary>
    public async Task<MailReport?> ReadAsync(Workshop workshop, MailedCode request)
    {
        var now = time.GetUtcNow();
        var mail = request.SharedMailId is null
            ? request
            : await database.ReadAsync(db =>
                CodeRequests.Live(db, workshop, now).FirstOrDefaultAsync(row => row.Id == request.SharedMailId)
            );
        return mail is null
            ? null
            : new()
            {
                Place = mail.IsWaiting ? Math.Max(1, await queue.PlaceOfAsync(mail)) : null,
                Failure = mail.Failure,
                WorksUntil = mail.ExpiresAt,
                Condition =
                    !mail.IsDiscreet ? null
                    : CodeRequests.IsOver(workshop, mail.AskedAt ?? now) ? "has a key here"
                    : "may take part",
                HasLongCode = mail.HasLongCode,
                IsServerFailing = mail.IsWaiting && await queue.FailureAsync() is not null,
                IsFlooded = mail.IsWaiting && await queue.IsFloodedAsync(),
            };
    }
}
