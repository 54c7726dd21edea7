using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Says where a class list does not fit a workshop.</summary>
internal static class RosterFit
{
    public const string Lifted = "Without a roster, anyone who has the room code or can sign in may claim a key.";

    public const string Begun = "There was no roster. From now on, only people who are on it can claim.";

    public const string Emptied = "Nobody is on the roster now, so nobody can claim until you add someone or lift it.";

    public static string? KeysStay(Workshop workshop) =>
        workshop.Can.Disable
            ? null
            : $"{workshop.Upstream.Preset.Title} cannot disable a key, so someone who is removed keeps any key that they have.";

    public static RosterReading In(this RosterReading reading, Workshop workshop)
    {
        var people = reading.People;
        if (!workshop.Can.MeterCalls && people.Any(person => person.Group is not null))
        {
            return reading with
            {
                People = [],
                Errors = [$"{GroupOperations.NotInMintMode(workshop)} Or remove the column of groups."],
                Notes = [],
            };
        }

        var budgets = people.Aggregate(Int128.Zero, (sum, person) =>
            sum + (person.BudgetNanos ?? workshop.BudgetNanos ?? 0)
        );
        string?[] cautions =
        [
            people.Count == 0 && reading.Errors.Count == 0
                ? $"The file names nobody, so it lifts the roster. {Lifted}"
                : null,
            people.Count(person => !person.Email.IsWithin(workshop.AllowedEmailDomains)) is > 0 and var outside
                ? $"{Wording.Number(outside)} of these addresses are not in allowed_email_domains, and cannot claim until that is changed."
                : null,
            people.Count > workshop.MaxKeys
                ? $"There are only {Wording.Count(workshop.MaxKeys.Value, "place")}. Add more under Controls."
                : null,
            KeysStay(workshop),
            budgets > workshop.CapNanos
                ? $"Their budgets come to more than the cap of {Nanos.Format(workshop.CapNanos)}, which holds."
                : null,
        ];
        return reading with { Notes = [.. cautions.OfType<string>(), .. reading.Notes] };
    }
}
