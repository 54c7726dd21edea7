namespace Minter.ClaimPortal.Minting;

internal sealed record MintOptions
{
    public TimeSpan CallTimeout { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>How long a request to the API or a form waits for the provider.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(25);

    /// <summary>How long a call that is under way at shutdown gets to finish, so that it leaves no stray key.</summary>
    public TimeSpan StopGrace { get; init; } = TimeSpan.FromSeconds(8);

    /// <summary>How often a node looks for work that has come due, or that another node was given.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromSeconds(1);
}
