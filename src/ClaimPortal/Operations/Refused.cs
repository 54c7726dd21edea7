using Minter.Ledger.Minting;
using Minter.Ledger.Reports;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations;

/// <summary>The portal's usual refusals, ready to throw.</summary>
internal static class Refused
{
    public static RefusedException With(
        int status,
        string code,
        string message,
        string? param = null,
        TimeSpan? retryAfter = null
    ) => new(new(status, code, message) { Param = param, RetryAfter = retryAfter });

    public static RefusedException BadRequest(string message, string? param = null) =>
        With(400, RefusalCodes.InvalidRequest, message, param);

    /// <param name="fault">Completes a sentence that starts with the field's name.</param>
    public static RefusedException Invalid(string field, string fault) => BadRequest($"{field} {fault}", field);

    public static RefusedException NotSupported(string message, string? param = null) =>
        With(400, RefusalCodes.NotSupported, message, param);

    public static RefusedException Forbidden(string message) => With(403, RefusalCodes.InsufficientScope, message);

    public static RefusedException NotFound(string code, string message) => With(404, code, message);

    public static RefusedException NoSuchKey(string id) =>
        NotFound(RefusalCodes.KeyNotFound, $"There is no key with the id {Quote.Of(id)}. Ids start with key_.");

    public static RefusedException Conflict(string code, string message, string? param = null) =>
        With(409, code, message, param);

    public static RefusedException TooFast(string message, string? param = null, TimeSpan? retryAfter = null) =>
        With(429, RefusalCodes.RateLimitExceeded, message, param, retryAfter);

    /// <summary>The refusal that an exception of the portal or the ledger stands for. Null for an outage or a bug.</summary>
    public static Refusal? From(Exception failure) =>
        failure switch
        {
            RefusedException refused => refused.Refusal,
            BadQueryException bad => BadRequest(bad.Message, bad.Parameter).Refusal,
            MintRefusedException { Reason: MintRefusal.OverCap } => new(
                409,
                RefusalCodes.WorkshopBudgetExhausted,
                failure.Message
            ),
            MintRefusedException { Reason: MintRefusal.Full } => new(409, RefusalCodes.WorkshopFull, failure.Message),
            MintRefusedException refused => NotSupported(refused.Message, refused.Field).Refusal,
            _ => null,
        };
}
