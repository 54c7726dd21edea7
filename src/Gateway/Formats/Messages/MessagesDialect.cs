using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Messages;

/// <summary>Anthropic's headers and errors.</summary>
internal sealed class MessagesDialect : Dialect
{
    private const string Version = "anthropic-version";
    private const string Beta = "anthropic-beta";

    /// <summary>Betas that change neither the model, nor the rate, nor how much a request may read or write.</summary>
    private static readonly string[] HarmlessBetas =
    [
        "prompt-caching-",
        "extended-cache-ttl-",
        "interleaved-thinking-",
        "fine-grained-tool-streaming-",
        "token-efficient-tools-",
        "token-counting-",
        "structured-outputs-",
        "effort-",
        "task-budgets-",
        "pdfs-",
        "tools-",
        "claude-code-",
        "context-management-",
        "advanced-tool-use-",
        "inline-tools-",
        "mid-conversation-system-",
        "mid-conversation-system-clear-at-",
        "mid-conversation-tool-changes-",
        "mid-conversation-output-config-",
        "redact-thinking-",
        "thinking-token-count-",
        "thinking-display-updates-",
        "thinking-binding-controls-",
        "web-search-",
        "computer-use-",
    ];

    public static MessagesDialect Instance { get; } = new();

    public override bool IsSpokenIn(HttpRequest request) => request.Headers.ContainsKey(Version);

    public override void WriteHeaders(
        HttpRequestHeaders headers,
        Upstream upstream,
        string? key,
        IHeaderDictionary given,
        DroppedNames dropped
    )
    {
        if (!upstream.Preset.UsesApiKeyHeader)
        {
            base.WriteHeaders(headers, upstream, key, given, dropped);
        }

        // A server of unknown make may read either header.
        if (
            key is not null
            && (
                upstream.Preset.UsesApiKeyHeader
                || upstream.Preset == ProviderPreset.Generic
                || upstream.ProfileOfPreset.IsLocal
            )
        )
        {
            headers.TryAddWithoutValidation("x-api-key", key);
        }

        headers.TryAddWithoutValidation(
            Version,
            given[Version] is [{ Length: 10 } version] && !version.AsSpan().ContainsAnyExceptInRange(' ', '~')
                ? version
                : "2023-06-01"
        );
        var betas = given[Beta]
            .ToString()
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .ToLookup(IsHarmless);
        if (betas.Contains(true))
        {
            headers.TryAddWithoutValidation(Beta, string.Join(',', betas[true]));
        }

        foreach (var beta in betas[false])
        {
            dropped.Add($"{Beta}:{beta}");
        }
    }

    public override byte[] ErrorEvent(Refusal refusal, string requestId) =>
        [.. "event: error\n"u8, .. base.ErrorEvent(refusal, requestId)];

    protected override JsonObject Error(Refusal refusal, string message, string requestId)
    {
        var body = base.Error(refusal, message, requestId);
        body.Insert(0, "type", "error");
        body["request_id"] = requestId;
        return body;
    }

    protected override string ErrorType(int status) =>
        status switch
        {
            402 => "billing_error",
            404 => "not_found_error",
            413 => "request_too_large",
            504 => "timeout_error",
            _ => base.ErrorType(status),
        };

    private static bool IsHarmless(string beta) =>
        Array.Exists(HarmlessBetas, name =>
            beta.StartsWith(name, StringComparison.Ordinal)
            && !beta.AsSpan(name.Length).ContainsAnyExceptInRange('-', '9')
        );
}
