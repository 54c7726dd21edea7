using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.People;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Why someone gets no key, in the same words on the page and in JSON.</summary>
internal static class ClaimRefusals
{
    public static RefusedException NoRoomCode() =>
        new(RefusalKind.Forbidden, "sign_in_required", "This workshop takes no room code. Sign in to get your key.");

    public static RefusedException OldPass() =>
        WrongCode("The room code has changed since you scanned it. Type the one on the screen.");

    /// <summary>Null for the right code.</summary>
    public static RefusedException? Of(Guess guess) =>
        guess switch
        {
            Guess.Right => null,
            Guess.Wrong => WrongCode(
                "That is not the room code. It is on the screen in the room; case and dashes do not matter."
            ),
            Guess.TooMany => TooFast(
                $"Too many wrong codes from you. Scan the QR code in the room, or wait {GuessLimit.Window.Minutes} minutes.",
                GuessLimit.Window
            ),
            _ => TooFast(
                "Too many codes are being tried right now. Scan the QR code in the room, or try again in a few seconds.",
                TimeSpan.FromSeconds(5)
            ),
        };

    public static RefusedException OtherDomain(Workshop workshop, EmailAddress email) =>
        new(
            RefusalKind.Forbidden,
            "email_not_allowed",
            $"This workshop is for addresses at {string.Join(" or ", workshop.AllowedEmailDomains)}, and {email.Text} is not one.",
            "email"
        );

    public static RefusedException NotOnRoster(EmailAddress email) =>
        new(
            RefusalKind.Forbidden,
            "email_not_allowed",
            $"{email.Text} is not on this workshop's roster. Use the address that you enrolled with, or ask the organizer to add you.",
            "email"
        );

    public static RefusedException ClaimedElsewhere() =>
        RefusedException.Conflict(
            "already_claimed",
            "That email already has a key. Open its key page and choose “Use on another device”, or ask the organizer for a recovery link.",
            "email"
        );

    public static RefusedException Erased() =>
        RefusedException.Conflict(
            "already_claimed",
            "That email had a key here, and its data has been erased. Ask the organizer if you need another key.",
            "email"
        );

    public static RefusedException NotOpen(ClaimState state)
    {
        var (code, cause) = state switch
        {
            ClaimState.BudgetSpent => ("workshop_budget_exhausted", "the workshop's budget is spent"),
            ClaimState.Paused => ("workshop_paused", "the workshop is paused"),
            ClaimState.NotYetOpen => ("claims_not_open", "claims are not open yet"),
            ClaimState.Closed => ("claims_not_open", "claims have closed"),
            _ => ("workshop_full", "the workshop is full"),
        };
        return RefusedException.Conflict(code, $"You did not get a key, because {cause}.");
    }

    private static RefusedException WrongCode(string message) =>
        new(RefusalKind.Forbidden, "wrong_room_code", message, "code");

    private static RefusedException TooFast(string message, TimeSpan wait) =>
        new(RefusalKind.TooFast, "rate_limit_exceeded", message, "code") { RetryAfter = wait };
}
