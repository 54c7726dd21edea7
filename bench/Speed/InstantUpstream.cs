using Minter.Ledger.Money;

namespace Minter.Bench.Speed;

/// <summary>nginx with two fixed answers: a plain one under <c>/v1</c>, and on a second port a stream.</summary>
internal sealed class InstantUpstream : IDisposable
{
    /// <summary><see cref="CallTokens"/> at the prices of the deployment's model.</summary>
    public const long CallNanos = 450_000;

    /// <summary>Minter does not believe a count that is too low for the request, so the plain answer's goes by the body's length.</summary>
    private static readonly (int Digits, long Tokens)[] LongPrompts = [(6, 50_000), (7, 250_000), (8, 2_500_000)];

    public const string Plain =
        $$"""{{{Head}},"object":"chat.completion","choices":[{"index":0,"message":{"role":"assistant","content":"Hello from the instant upstream."},"finish_reason":"stop"}],{{Usage}}}""";

    private const string Head = "\"id\":\"chatcmpl-1\",\"created\":1,\"model\":\"m\"";
    private const string Usage = "\"usage\":{\"prompt_tokens\":250,\"completion_tokens\":20}";

    public static readonly TokenCounts CallTokens = new(Input: 250, Output: 20);

    private readonly string _folder = Directory.CreateTempSubdirectory("minter-nginx-").FullName;
    private readonly (int Plain, int Stream) _ports = (Loopback.FreePort(), Loopback.FreePort());
    private readonly RunningProgram _nginx;

    public InstantUpstream()
    {
        const string Stream =
            $$"""data: {{{Head}},"object":"chat.completion.chunk","choices":[{"index":0,"delta":{"content":"Hello"},"finish_reason":"stop"}]}\n\ndata: {{{Head}},"choices":[],{{Usage}}}\n\ndata: [DONE]\n\n""";
        var lengths = LongPrompts.Select(row => $$"""  "~^[0-9]{{{row.Digits}}}$" {{row.Tokens}};""");
        File.WriteAllText(
            Path.Combine(_folder, "nginx.conf"),
            $$"""
            daemon off; master_process off; pid nginx.pid; error_log stderr;
            events { worker_connections 4096; }
            http {
              access_log off; keepalive_requests 100000000; keepalive_timeout 3600;
              client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
              map $content_length $prompt { default {{CallTokens.Input}}; {{string.Concat(lengths)}} }
              server { listen 127.0.0.1:{{_ports.Plain}}; default_type application/json; return 200 '{{PlainWith(
                "$prompt"
            )}}'; }
              server { listen 127.0.0.1:{{_ports.Stream}}; default_type text/event-stream; return 200 '{{Stream}}'; }
            }
            """
        );
        _nginx = new(_folder, [], "nginx", "-p", _folder, "-c", "nginx.conf");
    }

    public string PlainOrigin => $"http://127.0.0.1:{_ports.Plain}";

    public string StreamOrigin => $"http://127.0.0.1:{_ports.Stream}";

    public static long PromptTokensOf(long bytes) =>
        LongPrompts
            .Where(row => row.Digits == $"{bytes}".Length)
            .Select(row => row.Tokens)
            .FirstOrDefault(CallTokens.Input);

    /// <summary>What the plain answer to a request of this size costs.</summary>
    public static long NanosOf(long bytes, long? outputTokens = null) =>
        (PromptTokensOf(bytes) * 1_000) + ((outputTokens ?? CallTokens.Output) * 10_000);

    public static string PlainWith(string promptTokens) =>
        Plain.Replace(":250,", $":{promptTokens},", StringComparison.Ordinal);

    /// <summary>A chat request of exactly this many bytes.</summary>
    public static string Request(int bytes, bool isStream = false, int maxTokens = 256)
    {
        var frame =
            $$"""{"model":"m","max_tokens":{{maxTokens}},"stream":{{(isStream ? "true" : "false")}},"messages":[{"role":"system","content":"You are terse."},{"role":"user","content":"@"}]}""";
        return frame.Replace(
            "@",
            string.Concat(Enumerable.Repeat("Say hello. ", (bytes / 11) + 1))[..(bytes - frame.Length + 1)],
            StringComparison.Ordinal
        );
    }

    /// <summary>A conversation of 200 KB in so many messages, with a line break in every 66 bytes.</summary>
    public static string AgentTurn(int count)
    {
        var text = string.Concat(
            Enumerable.Repeat($"{string.Concat(Enumerable.Repeat("Say hello. ", 6))[..64]}\\n", 3100 / count)
        );
        var messages = Enumerable
            .Range(0, count)
            .Select(index => $$"""{"role":"{{(index % 2 == 0 ? "assistant" : "user")}}","content":"{{text}}"}""");
        return $$"""{"model":"m","max_tokens":256,"messages":[{{string.Join(',', messages)}}]}""";
    }

    public void Dispose()
    {
        _nginx.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
