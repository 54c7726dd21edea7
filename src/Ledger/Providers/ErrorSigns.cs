namespace Minter.Ledger.Providers;

/// <summary>What an error means for the call that got it, and for the room.</summary>
public enum ErrorKind
{
    /// <summary>The caller's mistake, or a fault of the provider's that only this call has met. It is passed on.</summary>
    OfThisCall,

    /// <summary>Waiting helps.</summary>
    Busy,

    /// <summary>The account's quota for the model is used up until the provider's next day.</summary>
    SpentForTheDay,

    /// <summary>The account's plan gives it no quota for the model at all.</summary>
    NotInPlan,

    EmptyAccount,

    BadKey,

    /// <summary>A router has no endpoint under the ceiling on prices that Minter sent.</summary>
    AboveMaxPrice,
}

/// <summary>One request has asked for more tokens than the account may use in a minute. The error may not say how many.</summary>
public sealed record Oversize(long? Allowed, long? Requested);

/// <summary>What a provider may have billed for a request that it answered with an error status.</summary>
public enum ErrorBilling
{
    Nothing,
    Input,
    Everything,
}

/// <summary>
/// How a provider's errors are told apart. Providers stand behind routers and companies' gateways, so every profile's signs are
/// looked for in every error, and must not fit another provider's errors of another meaning.
/// </summary>
internal sealed record ErrorSigns
{
    /// <summary>Null for an error that has none of this provider's signs.</summary>
    public Func<ErrorReply, ErrorKind?>? Kind { get; init; }

    /// <summary>The top-level fields of the request that it refuses by their names, whatever they hold.</summary>
    public Func<ErrorReply, IEnumerable<string>>? RefusedNames { get; init; }

    public Func<ErrorReply, Oversize?>? Oversize { get; init; }

    /// <summary>The seconds that it asks to be left alone for, where no header says so.</summary>
    public Func<ErrorReply, double?>? PauseSeconds { get; init; }
}
