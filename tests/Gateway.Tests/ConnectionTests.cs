using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Minter.Ledger.Usage;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

public sealed class ConnectionTests
{
    private const int Calls = 300;

    [Fact]
    public async Task Calls_to_a_server_that_closes_each_connection_all_succeed_and_are_charged_once()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var answered = 0;
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = AnswerOnceAsync(await listener.AcceptTcpClientAsync(), () => Interlocked.Increment(ref answered));
            }
        });
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = null,
                Upstream = workshop.Upstream with { BaseUrl = $"http://{listener.LocalEndpoint}/v1" },
            }
        );

        await CallAllAsync(attendee.Client);

        Assert.Equal((Calls, Calls * Usd(0.00021m)), (answered, (await attendee.Minter.SettledAsync()).SpentNanos));
    }

    [Theory]
    [InlineData("refuse")]
    [InlineData("goaway")]
    public async Task Streams_that_an_HTTP2_server_turns_away_are_sent_again(string way)
    {
        var (folder, pem) = (
            Path.Combine(TestEnvironment.RepositoryRoot, "tests", "Gateway.Tests", "Fixtures"),
            Path.GetTempFileName()
        );
        await File.WriteAllTextAsync(pem, TestCertificate.SelfSigned());
        using var server = new RunningProgram(folder, [], "node", "refusing-server.mjs", pem, way);
        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, Deployment.Yaml($"{await server.UrlAsync()}/v1", budget: 50))
            {
                IsMigrated = true,
                Variables = { ["SSL_CERT_FILE"] = pem },
            }
        );
        using var client = deployment.Nodes[0].Client(await deployment.MintAsync());

        await CallAllAsync(client);

        File.Delete(pem);
        var counts = JsonNode.Parse((await server.StopAsync()).Out.Trim().Split('\n')[^1])!;
        Assert.InRange((int)counts["refused"]!, 20, int.MaxValue);
        Assert.Equal(
            (Calls, Calls * Usd(0.00021m)),
            ((int)counts["billed"]!, (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos))
        );
    }

    [Fact]
    public async Task What_a_reused_connection_took_and_then_dropped_is_not_sent_again()
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync().OkAsync();
        attendee.Provider.Answer = async call =>
        {
            await Task.Delay(TimeSpan.FromSeconds(1.5));
            call.Http.Abort();
        };

        await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_unavailable");

        Assert.Equal(2, attendee.Provider.Calls.Count);
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task The_kernel_keeps_a_quiet_connection_to_the_provider_alive()
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync().OkAsync();

        // The columns are the remote address, the state, the queues, and the running timer: 02 is keep-alive.
        var connection = $@":{new Uri(attendee.Provider.BaseUrl).Port:X4} 01 \S+ 02:";
        await Eventually.TrueAsync(() =>
            Directory.GetFiles("/proc/net", "tcp*").Any(table => Regex.IsMatch(File.ReadAllText(table), connection))
        );
    }

    [Theory]
    [InlineData(true, ":")]
    [InlineData(false, " ")]
    public async Task A_caller_hears_a_heartbeat_while_the_provider_is_silent_and_then_the_whole_answer(
        bool isStream,
        string beat
    )
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Gateway = new() { Heartbeat = TimeSpan.FromMilliseconds(50) } }
        );
        var heard = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await heard.Task;
            await call.CompleteChatAsync();
        };

        using var response = await attendee
            .Client.StreamAsync(Expect.Chat($"\"stream\":{(isStream ? "true" : "false")}"))
            .OkAsync();
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync());
        var first = new char[1];
        await reader.ReadAsync(first);
        heard.SetResult();

        Assert.Equal(
            (beat, isStream ? "text/event-stream" : "application/json"),
            (new string(first), response.Content.Headers.ContentType?.MediaType)
        );
        var rest = await reader.ReadToEndAsync();
        Assert.EndsWith(
            isStream ? "data: [DONE]\n\n" : "provider.",
            isStream ? rest : (string?)JsonNode.Parse(rest)!["choices"]![0]!["message"]!["content"],
            StringComparison.Ordinal
        );
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Fact]
    public async Task An_error_after_the_heartbeat_has_begun_is_an_event_and_breaks_the_stream()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Gateway = new() { Heartbeat = TimeSpan.FromMilliseconds(50) },
                Workshop = TestWorkshop.WithoutQueue,
            }
        );
        var heard = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await heard.Task;
            await call.JsonAsync("""{"error":{"message":"Overloaded"}}""", 529);
        };

        using var response = await attendee.Client.StreamAsync(Expect.Chat("\"stream\":true"));
        heard.SetResult();

        Assert.Contains("Overloaded", await response.ReadBrokenAsync(), StringComparison.Ordinal);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    private static Task CallAllAsync(HttpClient client) =>
        Parallel.ForAsync(0, Calls, new ParallelOptions { MaxDegreeOfParallelism = 30 }, async (_, _) =>
            (await client.ChatAsync().OkAsync()).Dispose()
        );

    /// <summary>As Python's http.server does: it closes after one answer, and does not say that it will.</summary>
    private static async Task AnswerOnceAsync(TcpClient connection, Action bill)
    {
        const string Answer =
            """{"choices":[{"message":{"content":"Hi"}}],"usage":{"prompt_tokens":10,"completion_tokens":20}}""";
        using var reader = new StreamReader(connection.GetStream());
        var length = 0;
        while (await reader.ReadLineAsync() is { Length: > 0 } line)
        {
            length = line.Split(": ") is ["Content-Length", var value]
                ? int.Parse(value, CultureInfo.InvariantCulture)
                : length;
        }

        if (length > 0 && await reader.ReadBlockAsync(new char[length]) == length)
        {
            bill();
            await reader.BaseStream.WriteAsync(
                Encoding.UTF8.GetBytes($"HTTP/1.1 200 OK\r\nContent-Length: {Answer.Length}\r\n\r\n{Answer}")
            );
            await Task.Delay(5);
        }
    }
}
