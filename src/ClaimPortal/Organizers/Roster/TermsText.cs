using Minter.ClaimPortal.Operations.People;

namespace Minter.ClaimPortal.Organizers.Roster;

internal static class TermsText
{
    /// <summary>As in "group Red, $5.00 a week".</summary>
    public static string Of(Terms terms, Workshop workshop) =>
        $"{(terms.Group is null ? "no group" : $"group {terms.Group}")}, "
        + (
            (terms.BudgetNanos ?? workshop.BudgetNanos) is null or Terms.NoLimit
                ? "no limit"
                : Budget(terms, workshop) + Wording.Refills(workshop.BudgetReset)
        );

    public static string Budget(Terms terms, Workshop workshop) =>
        (terms.BudgetNanos ?? workshop.BudgetNanos) is { } nanos and not Terms.NoLimit
            ? Nanos.FormatExact(nanos)
            : "No limit";
}
