using System.Globalization;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.People;

public enum AskState
{
    None,
    Waiting,
    Granted,
    Declined,
}

/// <summary>"Ask for more". Any way of raising the budget that was asked for answers it, so no other operation has to know of it.</summary>
internal sealed class AskOperations(KeyBook book)
{
    /// <summary>How long a decline is shown, and so how long it takes until the holder can ask again.</summary>
    public static readonly TimeSpan AnswerLife = TimeSpan.FromMinutes(10);

    /// <summary>An unanswered request for more lapses after this, or when the budget refills.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromDays(7);

    public static AskState StateOf(Attendee? attendee, KeyState key, DateTimeOffset now)
    {
        if (
            attendee is not { AskedAt: { } askedAt }
            || key.BudgetOf(attendee.AskedFor) is not { } budget
            || askedAt < now - Life
            || askedAt < budget.RefilledAt
        )
        {
            return AskState.None;
        }

        // A raise that leaves them unable to call is no answer. One that they have used up is over.
        var isRaised = budget.LimitNanos > attendee.AskedAtLimitNanos;
        return isRaised && key.Lacking.Count == 0 ? AskState.Granted
            : isRaised && key.Status.SpentNanos != attendee.AskedAtSpentNanos ? AskState.None
            : attendee.DeclinedAt is not { } declinedAt ? AskState.Waiting
            : now < declinedAt + AnswerLife ? AskState.Declined
            : AskState.None;
    }

    /// <summary>The budget that more money would have to go to. Null where only the cap limits the key, and has room.</summary>
    public static Budget? WishOf(KeyState key) =>
        key.Budgets.LastOrDefault(budget => key.IsStoppedBy(budget.Payer))
        ?? key.Budgets.Where(budget => budget.Payer != Payer.Workshop).MinBy(budget => budget.RoomNanos);

    /// <summary>Changes with each wish. The form carries it, so that sending it again after the answer asks nothing.</summary>
    public static string EditionOf(Attendee attendee) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{attendee.AskedAt?.ToUnixTimeMilliseconds()}-{attendee.AskedAtLimitNanos}"
        );

    /// <param name="edition">Null where the form has none.</param>
    public Task AskAsync(Workshop workshop, KeyState key, string? edition) => book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.Db.Set<Attendee>().FindAsync(key.Status.Key.Id) is not { ErasedAt: null } attendee
                || (edition is not null && edition != EditionOf(attendee))
                || StateOf(attendee, key, keys.Now) is AskState.Waiting or AskState.Declined
                || WishOf(key) is not { } budget
            )
            {
                return false;
            }

            attendee.AskedAt = keys.Now;
            attendee.AskedFor = budget.Payer;
            attendee.AskedAtLimitNanos = budget.LimitNanos;
            attendee.AskedAtSpentNanos = key.Status.SpentNanos;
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
