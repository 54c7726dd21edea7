namespace Minter.Ledger.Reports;

/// <summary>Which requests a <see cref="CostReport"/> counts. Both days count, and what is null narrows nothing.</summary>
public sealed record CostQuestion(DayZone Zone, DateOnly? From = null, DateOnly? To = null)
{
    public const int MostPeople = 200;

    public string? Model { get; init; }

    /// <summary>The group that the key was in when the call began, by the name that the report gives it.</summary>
    public string? Group { get; init; }

    /// <summary>A key's id, or part of a name or an email that at most <see cref="MostPeople"/> have.</summary>
    public string? Person { get; init; }

    /// <summary>Whether the lines of people and groups have their tokens, which takes twice as long in a large class.</summary>
    public bool SumsEveryonesTokens { get; init; } = true;

    public bool IsOneDay => From is not null && From == To;

    public bool IsNarrowed => (From ?? To) is not null || (Model ?? Group ?? Person) is not null;

    internal TimeRange Range => TimeRange.OfDays(Zone, From, To);
}
