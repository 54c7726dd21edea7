namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>One thing that needs the organizer, with its cause and the ways to mend it.</summary>
/// <param name="Id">The same from one refresh to the next.</param>
public sealed record Need(string Id, string Title, string Cause, params IReadOnlyList<Fix> Fixes)
{
    /// <summary>Whether it stops the whole room.</summary>
    public bool IsUrgent { get; init; }

    /// <summary>Where the title leads.</summary>
    public string? Url { get; init; }

    /// <summary>When it was last seen to be so.</summary>
    public DateTimeOffset? At { get; init; }
}

/// <param name="Fields">Makes it a form that is sent with one click. Without them it is a link.</param>
public sealed record Fix(string Label, string Url, IReadOnlyList<(string Name, string Value)>? Fields = null);

/// <param name="FileWarnings">What <c>minter check</c> would say of the values in force.</param>
public sealed record AttentionView(
    IReadOnlyList<Need> Needs,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> FileWarnings
);
