using System.Net.Http.Headers;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats;

/// <summary>The conventions that a family of formats shares: its headers, and the shape of its errors. This is OpenAI's.</summary>
internal class Dialect
{
    // People read these raw in a terminal. They are served as JSON with nosniff, never as a page.
    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Dialect Usual { get; } = new();

    /// <summary>Whether a request shows that it follows this dialect, on a route that all clients call.</summary>
    public virtual bool IsSpokenIn(HttpRequest request) => false;

    /// <summary>The caller's key, where it stands elsewhere than in the headers that every route takes.</summary>
    public virtual string? KeyIn(HttpRequest request) => null;

    /// <summary>Writes the provider's key, and those of the caller's headers that may pass.</summary>
    public virtual void WriteHeaders(
        HttpRequestHeaders headers,
        Upstream upstream,
        string? key,
        IHeaderDictionary given,
        DroppedNames dropped
    )
    {
        if (key is not null)
        {
            headers.TryAddWithoutValidation("Authorization", $"Bearer {key}");
        }
    }

    public byte[] ErrorBody(Refusal refusal, string requestId)
    {
        var message = refusal.Quotation is { Length: > 0 } said
            ? $"{refusal.Message} It says: {said}"
            : refusal.Message;
        return JsonSerializer.SerializeToUtf8Bytes(Error(refusal, message, requestId), Readable);
    }

    /// <summary>For a stream that has already begun.</summary>
    public virtual byte[] ErrorEvent(Refusal refusal, string requestId) =>
        [.. "data: "u8, .. ErrorBody(refusal, requestId), .. "\n\n"u8];

    protected virtual JsonObject Error(Refusal refusal, string message, string requestId) =>
        new()
        {
            ["error"] = new JsonObject
            {
                ["message"] = message,
                ["type"] = ErrorType(refusal.Status),
                ["param"] = refusal.Param,
                ["code"] = refusal.Code,
            },
        };

    protected virtual string ErrorType(int status) =>
        status switch
        {
            401 => "authentication_error",
            402 => "insufficient_quota",
            403 => "permission_error",
            429 => "rate_limit_error",
            >= 500 => "api_error",
            _ => "invalid_request_error",
        };
}
