namespace Minter.Ledger.Minting;

public enum MintRefusal
{
    /// <summary>The provider cannot do it.</summary>
    NotSupported,
    OverCap,

    /// <summary>The provider allows no more keys.</summary>
    Full,
}

/// <summary>A change to keys that mint mode does not allow. The message is fit to show to an organizer.</summary>
public sealed class MintRefusedException(MintRefusal reason, string message, string? fieldName = null)
    : Exception(message)
{
    public MintRefusal Reason => reason;

    /// <summary>The API's name for what was asked, where one field is at fault.</summary>
    public string? Field => fieldName;
}
