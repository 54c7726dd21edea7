namespace Minter.Ledger.Refusals;

/// <summary>Why a request is not carried out, and what its caller can do about it. The message is fit to show.</summary>
/// <param name="Status">The HTTP status that says so.</param>
/// <param name="Code">One of <see cref="RefusalCodes"/>.</param>
public sealed record Refusal(int Status, string Code, string Message)
{
    /// <summary>The field at fault.</summary>
    public string? Param { get; init; }

    /// <summary>What went wrong at the provider, without the advice for the caller. The organizer is shown this.</summary>
    public string? Cause { get; init; }

    /// <summary>What the organizer can do about the <see cref="Cause"/>.</summary>
    public string? Remedy { get; init; }

    /// <summary>The provider's own words. They can quote a prompt, so only the caller gets them, and nothing keeps them.</summary>
    public string? Quotation { get; init; }

    /// <summary>For want of money: what a budget must have left for this request.</summary>
    public long? NeededNanos { get; init; }

    /// <summary>For want of money: what the budget that refused had left.</summary>
    public long? LeftNanos { get; init; }

    /// <summary>For want of money: what the key would have held, set only where <c>allow_estimates</c> would have served it.</summary>
    public long? EstimateNanos { get; init; }

    /// <summary>The model that was asked for, where the key may not call it.</summary>
    public string? Model { get; init; }

    public TimeSpan? RetryAfter { get; init; }

    /// <summary>Tells SDKs not to retry a status that they otherwise would.</summary>
    public bool IsFinal { get; init; }
}

/// <summary>Ends a request with a refusal. Thrown inside a key transaction, it leaves everything as it was.</summary>
/// <remarks>Its own message is only the code, since the refusal's can quote a caller, and exceptions get logged.</remarks>
public sealed class RefusedException(Refusal refusal) : Exception(refusal.Code)
{
    public Refusal Refusal => refusal;
}
