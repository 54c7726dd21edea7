using System.Text;

namespace Minter.Checking.Outside;

/// <summary>A call as one of attendees' clients sends it, but with no key. An edge tells clients apart by their user agent.</summary>
internal sealed record SdkCall(string Agent, string Route)
{
    private const string Chat = "/v1/chat/completions";
    private const string Messages = "/v1/messages";

    /// <summary>As the versions in docs/clients.md name themselves.</summary>
    public static IReadOnlyList<SdkCall> All { get; } =
    [
        new("OpenAI/Python 2.29.0", Chat),
        new("AsyncOpenAI/Python 2.29.0", Chat),
        new("OpenAI/JS 6.49.0", Chat),
        new("OpenAI/2.15.0 (.NET 10.0.12; Debian GNU/Linux 12 (bookworm))", Chat),
        new("Anthropic/Python 1.4.0", Messages),
        new("AsyncAnthropic/Python 1.4.0", Messages),
        new("Anthropic/JS 1.23.0", Messages),
        new("AnthropicClient/C# 13.19.0", Messages),
        new("claude-cli/2.1.353 (external, sdk-cli)", Messages),
        new("codex_exec/0.177.3 (Debian 12.0.0; x86_64) unknown (codex_exec; 0.177.3)", "/v1/responses"),
    ];

    public string Name => Agent.Split(' ')[0];

    public HttpRequestMessage To(string url)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, url + Route)
        {
            Content = new StringContent("{}", Encoding.UTF8, "application/json"),
            Headers = { Accept = { new("application/json") } },
        };
        request.Headers.TryAddWithoutValidation("User-Agent", Agent);
        return request;
    }
}
