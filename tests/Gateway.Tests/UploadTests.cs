using System.Net.Sockets;
using System.Text;
using Minter.Ledger.Keys;

namespace Minter.Tests.Gateway;

/// <summary>No attendee's upload can shut out the room.</summary>
public sealed class UploadTests
{
    private const int Megabyte = 1 << 20;

    [Fact]
    public async Task Stalled_uploads_leave_room_for_others_and_do_not_hold_up_a_stop()
    {
        await using var provider = await FakeProvider.StartAsync();
        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, Deployment.Yaml(provider.BaseUrl, budget: 10)) { IsMigrated = true }
        );
        var (node, keys) = (deployment.Nodes[0], await deployment.MintAsync(5));
        var stalled = await Task.WhenAll(keys[1..].Select(key => BeginAsync(node.Url, key, sent: Megabyte)));
        using var client = node.Client(keys[0]);
        using var halfAHeader = new TcpClient("127.0.0.1", new Uri(node.Url).Port);
        await halfAHeader.GetStream().WriteAsync("GET /healthz HTTP/1.1\r\nHo"u8.ToArray());

        await client.ChatAsync(Sized(100_000)).OkAsync();
        await client.ChatAsync(Sized(3 * Megabyte)).OkAsync();

        Assert.All(stalled, upload => Assert.Equal(0, upload.Available));
        Assert.Equal(0, (await node.Program.StopAsync()).ExitCode);
        foreach (var upload in stalled)
        {
            Assert.Contains("408", await StatusAsync(upload), StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData(1, 3600)]
    [InlineData(3600, 1)]
    public async Task An_upload_has_an_idle_limit_and_a_deadline(int idleSeconds, int wholeSeconds)
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Gateway = new()
                {
                    UploadIdleTimeout = TimeSpan.FromSeconds(idleSeconds),
                    UploadTimeout = TimeSpan.FromSeconds(wholeSeconds),
                },
            }
        );
        Assert.Contains(
            "408",
            await StatusAsync(await BeginAsync(attendee.Minter.Url, attendee.Key.Secret, sent: Megabyte)),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(true, 32 * Megabyte)]
    [InlineData(false, 32 * Megabyte)]
    [InlineData(true, 100_000)]
    public async Task A_dead_secret_is_refused_before_its_body_comes(bool isRevoked, int declared)
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key =>
            (key.RevokedAt, key.SecretHash) = isRevoked
                ? (TestClock.DefaultStart, key.SecretHash)
                : ((DateTimeOffset?)null, KeySecret.Hash("another"))
        );

        Assert.Contains(
            "401",
            await StatusAsync(await BeginAsync(attendee.Minter.Url, attendee.Key.Secret, sent: 0, declared)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Chunked_uploads_take_memory_by_their_size()
    {
        await using var provider = await FakeProvider.StartAsync();
        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, Deployment.Yaml(provider.BaseUrl, budget: 10))
            {
                IsMigrated = true,
                Variables = { ["DOTNET_GCHeapHardLimit"] = "10000000" },
            }
        );
        provider.InputTokens = 150_000;
        var allRunning = new TaskCompletionSource();
        provider.Answer = call =>
            call.CompleteChatAsync(() =>
                provider.Calls.Count == 8 && allRunning.TrySetResult() ? Task.CompletedTask : allRunning.Task
            );

        await Task.WhenAll(
            (await deployment.MintAsync(8)).Select(async key =>
            {
                using var client = deployment.Nodes[0].Client(key);
                client.DefaultRequestHeaders.TransferEncodingChunked = true;
                await client.ChatAsync(Sized(1_200_000)).OkAsync();
            })
        );

        Assert.Equal(provider.BillNanos, (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos));
    }

    private static string Sized(int bytes) => Expect.ChatOf($"\"{new string('x', bytes)}\"");

    private static async Task<TcpClient> BeginAsync(string url, string key, int sent, int declared = 32 * Megabyte)
    {
        var upload = new TcpClient();
        await upload.ConnectAsync("127.0.0.1", new Uri(url).Port);
        await upload
            .GetStream()
            .WriteAsync(
                Encoding.UTF8.GetBytes(
                    "POST /v1/chat/completions HTTP/1.1\r\nHost: minter\r\nAuthorization: "
                        + $"Bearer {key}\r\nContent-Length: {declared}\r\n\r\n{new string(' ', sent)}"
                )
            );
        return upload;
    }

    private static async Task<string?> StatusAsync(TcpClient upload)
    {
        using var reader = new StreamReader(upload.GetStream());
        return await reader.ReadLineAsync().WaitAsync(Eventually.Deadline);
    }
}
