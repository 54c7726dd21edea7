using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Api.Wire;

/// <summary>A refusal whose message is fit to show. Thrown inside a key transaction, it leaves everything as it was.</summary>
internal sealed class ApiException(int status, string code, string message, string? param = null) : Exception(message)
{
    public int Status => status;

    public string Code => code;

    /// <summary>The field that is at fault.</summary>
    public string? Param => param;

    public TimeSpan? RetryAfter { get; init; }

    /// <param name="fault">Completes a sentence that starts with the field's name.</param>
    public static ApiException Invalid(string field, string fault) => new(StatusCodes.Status400BadRequest, "invalid_request", $"{field} {fault}", field);

    public static ApiException Forbidden(string message) => new(StatusCodes.Status403Forbidden, "insufficient_scope", message);

    public static ApiException NotFound(string code, string message) => new(StatusCodes.Status404NotFound, code, message);

    public static ApiException Conflict(string code, string message, string? param = null) => new(StatusCodes.Status409Conflict, code, message, param);
}
