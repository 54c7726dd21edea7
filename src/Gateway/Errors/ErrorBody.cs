using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Refusals;

namespace Minter.Gateway.Errors;

/// <summary>Whose conventions an API follows.</summary>
internal enum Dialect
{
    OpenAI,
    Anthropic,
}

/// <summary>A refusal in the shape of the API that was called.</summary>
internal static class ErrorBody
{
    // People read these raw in a terminal. They are served as JSON with nosniff, never as a page.
    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static byte[] Of(Refusal refusal, Dialect dialect, string requestId)
    {
        var error = new JsonObject
        {
            ["message"] = refusal.Quotation is { Length: > 0 } said
                ? $"{refusal.Message} It says: {said}"
                : refusal.Message,
            ["type"] = TypeOf(refusal.Status, dialect),
            ["param"] = refusal.Param,
            ["code"] = refusal.Code,
        };
        var body =
            dialect == Dialect.Anthropic
                ? new JsonObject
                {
                    ["type"] = "error",
                    ["error"] = error,
                    ["request_id"] = requestId,
                }
                : new JsonObject { ["error"] = error };
        return JsonSerializer.SerializeToUtf8Bytes(body, Readable);
    }

    /// <summary>For a stream that has already begun.</summary>
    public static byte[] AsEvent(Refusal refusal, Dialect dialect, string requestId) =>
        [
            .. dialect == Dialect.Anthropic ? "event: error\n"u8 : [],
            .. "data: "u8,
            .. Of(refusal, dialect, requestId),
            .. "\n\n"u8,
        ];

    private static string TypeOf(int status, Dialect dialect) =>
        (status, dialect) switch
        {
            (401, _) => "authentication_error",
            (402, Dialect.Anthropic) => "billing_error",
            (402, _) => "insufficient_quota",
            (403, _) => "permission_error",
            (404, Dialect.Anthropic) => "not_found_error",
            (413, Dialect.Anthropic) => "request_too_large",
            (429, _) => "rate_limit_error",
            (504, Dialect.Anthropic) => "timeout_error",
            _ when status >= 500 => "api_error",
            _ => "invalid_request_error",
        };
}
