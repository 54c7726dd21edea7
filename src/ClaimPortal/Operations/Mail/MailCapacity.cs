using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>Holds a workshop's size against the known limits of the mail server, for <c>minter check</c>.</summary>
public static class MailCapacity
{
    private const int BearableMinutes = 5;

    /// <summary>Null where sign-in by email is off, the server is unknown, or it can carry the room.</summary>
    public static string? Warning(Workshop workshop, Func<string, string?> variable)
    {
        if (
            variable("MINTER_SIGN_IN")?.Contains(Attendee.ByMail, StringComparison.OrdinalIgnoreCase) != true
            || MailServer.UrlOf(variable) is not { } url
            || MailLimits.Of(url) is not { } limits
        )
        {
            return null;
        }

        var daily = $"{limits.Service} sends {Wording.Number(limits.PerDay)} mails a day";
        var rate = $"{limits.Service} sends {limits.PerMinute} mails a minute";
        var quickly = limits.PerMinute * BearableMinutes;
        var shortfall = workshop.MaxKeys switch
        {
            null =>
                $"{(quickly < limits.PerDay ? rate : daily)}, and without max_keys any number of people can ask for a code",
            { } people when people > limits.PerDay =>
                $"{daily}, too few for {Wording.Number(people)} people to sign in",
            { } people when people > quickly =>
                $"{rate}, so the last of {Wording.Number(people)} people waits {people / limits.PerMinute} minutes for a code",
            _ => null,
        };
        return shortfall is null
            ? null
            : $"{shortfall}. Check your account's limits, have people sign in beforehand, or offer another way in MINTER_SIGN_IN.";
    }
}
