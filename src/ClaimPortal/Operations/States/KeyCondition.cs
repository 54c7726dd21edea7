namespace Minter.ClaimPortal.Operations.States;

/// <summary>The first thing that would stop a key's next call, in the order in which the ledger checks.</summary>
public enum KeyCondition
{
    Revoked,
    Expired,
    Disabled,
    Paused,
    NoModels,
    UsedUp,
    GroupSpent,
    CapSpent,

    /// <summary>A small call would go through, but one like its last would not.</summary>
    TooLittle,

    Active,
}
