using System.Text;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Which spelling of an address gets the mail. Some servers give a <c>+tag</c> or a look-alike to someone else.</summary>
internal static class MailRecipient
{
    /// <summary>The organizer's spelling, or else a verified one. What was typed beside the room code may be an impostor's.</summary>
    public static string Choose(EmailAddress typed, RosterRow? listed, Attendee? holder)
    {
        var held = EmailAddress.Parse(holder?.Email);
        var trustsHolder = held is not null && (holder!.Provider != Attendee.RoomCode || IsPlain(held));
        return listed?.Email ?? WithoutLookAlikes(trustsHolder ? held! : typed);
    }

    /// <exception cref="RefusedException">For a typo that no mail server takes.</exception>
    public static void RequireMailable(EmailAddress email)
    {
        if (MailboxOf(email.Text).Split('.').Contains(""))
        {
            throw Refused.BadRequest(
                $"No mail can go to {email.Text}: before the @, a dot cannot be first, last or next to another dot.",
                "email"
            );
        }
    }

    private static bool IsPlain(EmailAddress email) =>
        Ascii.EqualsIgnoreCase(MailboxOf(email.Text), MailboxOf(email.Normalized));

    /// <summary>The Kelvin sign, for one, counts as a k when addresses are compared, so its mail must go to the k.</summary>
    private static string WithoutLookAlikes(EmailAddress email) =>
        Ascii.IsValid(email.Text)
            ? email.Text
            : $"{MailboxOf(email.Text).Normalize().ToLowerInvariant()}@{email.Domain}";

    private static string MailboxOf(string address) => address.Split('@')[0];
}
