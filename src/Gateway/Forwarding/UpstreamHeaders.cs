using System.Net.Http.Headers;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Headers pass by allowlist in both directions: they can choose the payer, a dearer mode, or a cache shared by all
/// attendees.
/// </summary>
internal static class UpstreamHeaders
{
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
        // It also names the older bash and editor tools. The computer tool itself is refused.
        "computer-use-",
    ];

    private static readonly string[] Returned =
    [
        "retry-after",
        "retry-after-ms",
        "x-should-retry",
        "x-request-id",
        "request-id",
    ];

    public static void WriteRequest(HttpRequestMessage message, GatewayCall call, Grant grant)
    {
        var (headers, target, isAnthropic) = (message.Headers, grant.Target, grant.Wire.Dialect == Dialect.Anthropic);
        headers.TryAddWithoutValidation("User-Agent", "minter");
        headers.TryAddWithoutValidation("X-Client-Request-Id", call.Id);
        if (target.Key is { } key)
        {
            // A server of unknown make may read either header on Anthropic's routes.
            var preset = target.Upstream.Preset;
            if (!preset.UsesApiKeyHeader || !isAnthropic)
            {
                headers.TryAddWithoutValidation("Authorization", target.Bearer);
            }

            if (isAnthropic && (preset.UsesApiKeyHeader || preset == ProviderPreset.Generic))
            {
                headers.TryAddWithoutValidation("x-api-key", key);
            }
        }

        if (isAnthropic)
        {
            WriteAnthropic(headers, call.Http.Request.Headers, grant);
        }

        foreach (var (name, value) in target.Headers)
        {
            headers.Remove(name);
            headers.TryAddWithoutValidation(name, value);
        }
    }

    public static void WriteResponse(IHeaderDictionary headers, HttpResponseMessage message)
    {
        foreach (var name in Returned)
        {
            if (
                message.Headers.NonValidated.TryGetValues(name, out var values)
                && values.ToString() is var value
                && IsPlain(value)
            )
            {
                headers[name] = value;
            }
        }
    }

    public static void TakeBackResponse(IHeaderDictionary headers) =>
        Array.ForEach(Returned, name => headers.Remove(name));

    private static void WriteAnthropic(HttpRequestHeaders headers, IHeaderDictionary given, Grant grant)
    {
        headers.TryAddWithoutValidation(
            "anthropic-version",
            given["anthropic-version"] is [{ Length: 10 } version] && IsPlain(version) ? version : "2023-06-01"
        );
        var betas = given["anthropic-beta"]
            .ToString()
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .ToLookup(IsHarmless);
        if (betas.Contains(true))
        {
            headers.TryAddWithoutValidation("anthropic-beta", string.Join(',', betas[true]));
        }

        foreach (var beta in betas[false])
        {
            grant.Scan.NameAsDropped($"anthropic-beta:{beta}");
        }
    }

    private static bool IsHarmless(string beta) =>
        Array.Exists(HarmlessBetas, name =>
            beta.StartsWith(name, StringComparison.Ordinal)
            && !beta.AsSpan(name.Length).ContainsAnyExceptInRange('-', '9')
        );

    private static bool IsPlain(string value) => !value.AsSpan().ContainsAnyExceptInRange(' ', '~');
}
