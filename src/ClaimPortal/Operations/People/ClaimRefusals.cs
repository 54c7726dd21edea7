using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Why someone gets no key, in the same words on the page and in JSON.</summary>
internal static class ClaimRefusals
{
    public static RefusedException NoRoomCode() =>
        Refused.With(403, RefusalCodes.SignInRequired, "This workshop takes no room code. Sign in to get your key.");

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
        Refused.With(
            403,
            RefusalCodes.EmailNotAllowed,
            $"This workshop is for addresses at {string.Join(" or ", workshop.AllowedEmailDomains)}, and {email.Text} is not one.",
            "email"
        );

    public static RefusedException NotOnRoster(EmailAddress email) =>
        Refused.With(
            403,
            RefusalCodes.EmailNotAllowed,
            $"{email.Text} is not on this workshop's roster. Use the address that you enrolled with, or ask the organizer to add you.",
            "email"
        );

    public static RefusedException ClaimedElsewhere() =>
        Refused.Conflict(
            RefusalCodes.AlreadyClaimed,
            "That email already has a key. Open its key page and choose “Use on another device”, or ask the organizer for a recovery link.",
            "email"
        );

    public static RefusedException Erased() =>
        Refused.Conflict(
            RefusalCodes.AlreadyClaimed,
            "That email had a key here, and its data has been erased. Ask the organizer if you need another key.",
            "email"
        );

    public static RefusedException WrongMailedCode(int mostWrongTries) =>
        Refused.With(
            403,
            RefusalCodes.SignInRequired,
            $"That code is mistyped, used or expired. After {mostWrongTries} wrong tries you need a new one.",
            "code"
        );

    public static RefusedException DeadMailedLink() =>
        Refused.With(403, RefusalCodes.SignInRequired, "That link is used or expired. Ask for a new code.", "token");

    /// <summary>Whether the same claim may succeed once the workshop's state has changed.</summary>
    public static bool IsAboutState(Refusal? refusal) =>
        refusal?.Code
            is RefusalCodes.WorkshopBudgetExhausted
                or RefusalCodes.WorkshopPaused
                or RefusalCodes.ClaimsNotOpen
                or RefusalCodes.WorkshopFull;

    public static RefusedException NotOpen(ClaimState state)
    {
        var (code, cause) = state switch
        {
            ClaimState.BudgetSpent => (RefusalCodes.WorkshopBudgetExhausted, "the workshop's budget is spent"),
            ClaimState.Paused => (RefusalCodes.WorkshopPaused, "the workshop is paused"),
            ClaimState.NotYetOpen => (RefusalCodes.ClaimsNotOpen, "claims are not open yet"),
            ClaimState.Closed => (RefusalCodes.ClaimsNotOpen, "claims have closed"),
            _ => (RefusalCodes.WorkshopFull, "the workshop is full"),
        };
        return Refused.Conflict(code, $"You did not get a key, because {cause}.");
    }

    private static RefusedException WrongCode(string message) =>
        Refused.With(403, RefusalCodes.WrongRoomCode, message, "code");

    private static RefusedException TooFast(string message, TimeSpan wait) => Refused.TooFast(message, "code", wait);
}
