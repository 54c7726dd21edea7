namespace Minter.ClaimPortal.Operations.Workshops;

/// <param name="Model">Null where it is not one model's.</param>
/// <param name="Cause">In Minter's words, with nothing that a caller or the provider wrote.</param>
internal sealed record Outage(
    OutageKind Kind,
    string? Model,
    string Cause,
    int Calls,
    string LastRequestId,
    DateTimeOffset LastAt
)
{
    /// <summary>Another model that has answered since this began.</summary>
    public string? AnsweringModel { get; init; }
}

internal enum OutageKind
{
    Failing,

    /// <summary>The provider refuses the key, or the credit is gone.</summary>
    Account,

    /// <summary>One model's quota is spent.</summary>
    Quota,

    /// <summary>Status 403 or 451, which a firewall or a blocked region gives for every model alike.</summary>
    Forbidden,

    /// <summary>The provider takes calls and does not answer.</summary>
    Silent,
}

/// <param name="LastAnswerIds">The latest request that was answered, by its model.</param>
internal sealed record ProviderStanding(
    IReadOnlyList<Outage> Outages,
    IReadOnlyDictionary<string, string> LastAnswerIds
);
