using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <summary>What a browser sees in the place of a key that was taken from it: what happened, and the way back.</summary>
internal static class LostKeyPage
{
    private const string FromOtherDevice =
        "On the device that shows it, choose “Use on another device”, and enter the code here. Or ask the organizer for a recovery link.";

    public static IResult Show(Workshop workshop, LostKey lost)
    {
        var (title, what, wayBack) = lost.Reason switch
        {
            CutOffReason.Replaced => (
                "Your key was replaced on another device",
                "The one that you had here no longer works. The new one has the same balance.",
                FromOtherDevice
            ),
            CutOffReason.Rotated => (
                "The organizer has replaced your key",
                "The one that you had here no longer works. The new one has the same balance.",
                "Ask the organizer for it, or for a recovery link."
            ),
            CutOffReason.RecoveryLink => (
                "The organizer has made a recovery link for your key",
                "That takes the key off every page. If you saved it, it still works.",
                "Open the link here, or enter its code."
            ),
            CutOffReason.OwnerSignedIn => (
                "Your key has moved to a sign-in",
                "Someone has proved that the email it was claimed with is theirs, and the key is now shown only to them."
                    + (workshop.Can.MakeSecrets ? " The one that you had here no longer works." : "")
                    + " If the email is not yours, claim a key with your own.",
                FromOtherDevice
            ),
            _ => (
                "Your key is shown in too many browsers",
                $"Only the latest {Browser.MaxPerKey} show it. The key itself still works.",
                FromOtherDevice
            ),
        };
        return lost.IsVerified
            ? Page.Message(
                StatusCodes.Status410Gone,
                title,
                $"{what} To see the key here, sign in with its email.",
                workshop.ClaimUrl(),
                "Go to the sign-in"
            )
            : Page.Message(StatusCodes.Status410Gone, title, $"{what} {wayBack}", "/link", "Enter a code");
    }
}
