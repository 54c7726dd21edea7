using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.People;

public enum AskState
{
    None,
    Waiting,
    Granted,
    Declined,
}

/// <summary>"Ask for more". Any way of raising the key's limit answers it, so no other operation has to know of it.</summary>
internal sealed class AskOperations(KeyBook book)
{
    /// <summary>How long a decline is shown, and so how long it takes until the holder can ask again.</summary>
    public static readonly TimeSpan AnswerLife = TimeSpan.FromMinutes(10);

    /// <summary>An unanswered request for more lapses after this, or when the key refills.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromDays(7);

    public static AskState StateOf(Attendee? attendee, KeyStatus status, DateTimeOffset now) =>
        attendee is not { AskedAt: { } askedAt } || askedAt < now - Life || askedAt < status.Reset.Start(now)
            ? AskState.None
        : !(status.LimitNanos <= attendee.AskedAtLimitNanos) ? AskState.Granted
        : attendee.DeclinedAt is not { } declinedAt ? AskState.Waiting
        : now < declinedAt + AnswerLife ? AskState.Declined
        : AskState.None;

    public Task AskAsync(Workshop workshop, Browser browser) => book.ChangeAsync(workshop, async keys =>
        {
            if (
                await browser.FindAttendeeAsync(keys.Db, workshop.Slug) is not { ErasedAt: null } attendee
                || keys.Now < attendee.DeclinedAt + AnswerLife
                || (await keys.FindAsync(attendee.KeyId))!.LimitUnder(keys.Workshop.BudgetNanos) is not { } limit
            )
            {
                return false;
            }

            attendee.AskedAt = keys.Now;
            attendee.AskedAtLimitNanos = limit;
            attendee.DeclinedAt = null;
            return true;
        });

    /// <summary>False where the key's holder has not asked.</summary>
    public Task<bool> DeclineAsync(Workshop workshop, string keyId, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.FindAsync(keyId) is null
                || await keys.Db.Set<Attendee>().FindAsync(keyId) is not { AskedAt: not null } attendee
            )
            {
                return false;
            }

            attendee.DeclinedAt = keys.Now;
            keys.Audit(actor, "decline top-up", keyId);
            return true;
        });
}
