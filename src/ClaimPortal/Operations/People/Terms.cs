using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>What a person is called and given.</summary>
/// <param name="BudgetNanos">Of every period. Null follows the workshop file.</param>
public sealed record Terms(string? Name, string? Group, long? BudgetNanos)
{
    /// <summary>The budget of a key with no limit of its own, which no roster can give.</summary>
    public const long NoLimit = long.MaxValue;

    public static Terms None { get; } = new(null, null, null);

    /// <summary>As far as a roster can say it.</summary>
    public long? ListableBudgetNanos => BudgetNanos == NoLimit ? null : BudgetNanos;

    public static Terms Of(RosterRow row) => new(row.Name, row.GroupName, row.BudgetNanos);

    public static bool IsSameGroup(string? one, string? other) =>
        GroupRow.Fold(one ?? "") == GroupRow.Fold(other ?? "");

    public bool IsSameAs(Terms other) =>
        Name == other.Name && BudgetNanos == other.BudgetNanos && IsSameGroup(Group, other.Group);
}

/// <summary>The terms that are set for one person. What is not sent stays.</summary>
internal sealed record TermsEdit(Sent<string?>? Name, Sent<string?>? Group, Sent<long?>? Budget)
{
    public Terms Over(Terms terms) => new(Name.Or(terms.Name), Group.Or(terms.Group), Budget.Or(terms.BudgetNanos));
}
