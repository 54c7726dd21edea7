using Minter.Ledger.Minting;
using Minter.Ledger.Reports;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations;

internal enum RefusalKind
{
    Invalid,
    Unidentified,
    Forbidden,
    NotFound,
    Conflict,
    TooLarge,
    TooFast,
    ProviderFailed,
    Unavailable,
}

/// <summary>A refusal whose message is fit to show. Thrown inside a key transaction, it leaves everything as it was.</summary>
internal sealed class RefusedException(RefusalKind kind, string code, string message, string? param = null)
    : Exception(message)
{
    public RefusalKind Kind => kind;

    public string Code => code;

    /// <summary>The field that is at fault.</summary>
    public string? Param => param;

    public TimeSpan? RetryAfter { get; init; }

    /// <param name="fault">Completes a sentence that starts with the field's name.</param>
    public static RefusedException Invalid(string field, string fault) =>
        new(RefusalKind.Invalid, "invalid_request", $"{field} {fault}", field);

    public static RefusedException Forbidden(string message) =>
        new(RefusalKind.Forbidden, "insufficient_scope", message);

    public static RefusedException NotFound(string code, string message) => new(RefusalKind.NotFound, code, message);

    public static RefusedException NoSuchKey(string id) =>
        NotFound("key_not_found", $"There is no key with the id {Quote.Of(id)}. Ids start with key_.");

    public static RefusedException NotSupported(string message, string? param = null) =>
        new(RefusalKind.Invalid, "not_supported", message, param);

    public static RefusedException Conflict(string code, string message, string? param = null) =>
        new(RefusalKind.Conflict, code, message, param);

    /// <summary>Takes in the ledger's refusals. Null for an outage, and for a fault of Minter's own.</summary>
    public static RefusedException? From(Exception failure) =>
        failure switch
        {
            RefusedException refusal => refusal,
            BadQueryException bad => new(RefusalKind.Invalid, "invalid_request", bad.Message, bad.Parameter),
            MintRefusedException { Reason: MintRefusal.OverCap } => Conflict(
                "workshop_budget_exhausted",
                failure.Message
            ),
            MintRefusedException { Reason: MintRefusal.Full } => Conflict("workshop_full", failure.Message),
            MintRefusedException refused => NotSupported(refused.Message, refused.Field),
            _ => null,
        };
}
