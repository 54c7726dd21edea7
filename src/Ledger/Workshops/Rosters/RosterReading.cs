using Minter.Ledger.People;

namespace Minter.Ledger.Rosters;

public enum RosterRole
{
    Email,
    Name,
    FirstName,
    LastName,
    Group,
    Budget,
    Status,
}

public sealed record RosterPerson(EmailAddress Email, string? Name, string? Group, long? BudgetNanos);

/// <param name="Index">From 0.</param>
/// <param name="Header">Empty where there is none.</param>
/// <param name="Sample">The start of the first value under it.</param>
/// <param name="Role">What it was taken for. No two columns have the same.</param>
public sealed record RosterColumn(int Index, string Header, string Sample, RosterRole? Role);

/// <param name="Errors">Each with its row and its cause. With any, there are no people.</param>
/// <param name="Notes">What was passed over or assumed.</param>
public sealed record RosterReading(
    IReadOnlyList<RosterPerson> People,
    IReadOnlyList<string> Errors,
    IReadOnlyList<string> Notes
)
{
    /// <summary>Those with a header or a value. They come with errors too, so that a wrong guess can be mended.</summary>
    public IReadOnlyList<RosterColumn> Columns { get; init; } = [];
}
