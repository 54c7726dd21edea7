using System.Globalization;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Workshops;

namespace Minter.ClaimPortal.Organizers;

/// <summary>How an organizer's form went. It travels in the address as a name, so that no link can put words on a page.</summary>
public enum Done
{
    Saved,
    ToppedUp,
    OnItsWay,
    Disabled,
    Enabled,
    Revoked,
    Erased,
    CodeChanged,
    Unchanged,
    BadAmount,
    BadCode,
    BadEstimate,
    Reviewed,
    SaveAgain,
    Undone,
    DoneAlready,
    GivenBack,
    Declined,
    EmailCorrected,
    AlertSent,
    AddressSet,
    RosterSaved,
}

internal static class ActionResults
{
    public static IResult Back(string url, Done done) => Results.Redirect($"{url}?done={done}");

    /// <summary>Null for what is no amount that a key can be topped up by.</summary>
    public static long? AmountIn(IFormCollection form) =>
        decimal.TryParse(
            form["amount"].ToString().Trim().TrimStart('$'),
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var dollars
        )
        && Nanos.TryFromDollars(dollars, out var nanos)
        && nanos > 0
            ? nanos
            : null;

    public static (string Kind, string? Text) Describe(Done? done) =>
        done switch
        {
            Done.Saved => ("success", "Saved. It applies from the next call."),
            Done.ToppedUp => ("success", "Topped up. It applies from the next call."),
            Done.OnItsWay => (
                "success",
                "The top-up is on its way to the provider. The Minting page lists what has yet to arrive."
            ),
            Done.Disabled => ("success", "The key is disabled."),
            Done.Enabled => ("success", "The key is enabled."),
            Done.Revoked => ("success", "The key is revoked, and its place is free."),
            Done.Erased => ("success", "The attendee's personal data is erased. The totals are as they were."),
            Done.CodeChanged => (
                "success",
                "The room code has changed. The old code and the old QR code no longer work."
            ),
            Done.Unchanged => (
                "error",
                "Nothing was changed: there is no key that this applies to. It may be revoked, erased already, or without a limit."
            ),
            Done.BadAmount => (
                "error",
                $"Nothing was changed: the amount must be in dollars, above 0 and up to {Nanos.Format(Nanos.Max)}, as in 1.50."
            ),
            Done.BadCode => (
                "error",
                $"Nothing was changed: a room code has {RoomCodeOperations.MinLength} to "
                    + $"{RoomCodeOperations.MaxLength} letters from A to Z and digits, "
                    + "with dashes or spaces if you like."
            ),
            Done.BadEstimate => ("error", "Nothing was changed: the amount must be in dollars, 0 or more, as in 1.50."),
            Done.Reviewed => ("error", "Nothing was changed: that estimate has been corrected already."),
            Done.SaveAgain => ("warning", "Nothing is changed yet. Now that you have signed in, save it again."),
            Done.AddressSet => ("success", "Saved. The projector page and the key pages now give this address."),
            Done.RosterSaved => ("success", "Saved. It applies from the next claim."),
            Done.Undone => ("success", "The top-up is undone. What was spent of it stays spent."),
            Done.DoneAlready => ("error", "Nothing was changed: that has been done already, or no longer applies."),
            Done.GivenBack => ("success", "The charge is given back to the key."),
            Done.Declined => ("success", "Their key page now says that you cannot add more."),
            Done.EmailCorrected => ("success", "The email is corrected."),
            Done.AlertSent => ("success", "The test has arrived at the webhook."),
            _ => ("", null),
        };
}
