namespace Minter.ClaimPortal.Minting.Providers;

internal enum ProviderFault
{
    /// <summary>No answer, a server error or an answer that cannot be read: the call may have taken effect.</summary>
    Unknown,

    /// <summary>Never sent, or turned away whatever it asked.</summary>
    Unavailable,
    RateLimited,

    /// <summary>The provider objects to what this call asked.</summary>
    Rejected,
}

/// <summary>A call to a provider that failed. The message is fit for the organizer and the log: it holds no key.</summary>
internal sealed class ProviderException(
    ProviderFault fault,
    string message,
    int? status = null,
    TimeSpan? retryAfter = null
) : Exception(message)
{
    public ProviderFault Fault => fault;

    public int? Status => status;

    public TimeSpan? RetryAfter => retryAfter;
}
