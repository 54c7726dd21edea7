using System.Net;
using System.Net.Sockets;
using System.Text;
using Minter.Gateway;
using Minter.Ledger.ProviderLoad;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>What waits is counted: in calls and in bytes, for a key and for the node.</summary>
public sealed class CountedTests
{
    [Theory]
    [InlineData(5, 100, 5, "5 calls waiting")]
    [InlineData(100, 8, 6, "8 calls that it can keep")]
    public async Task Past_a_limit_on_calls_comes_a_quick_429_that_spares_a_classmate(
        int ofKey,
        int ofNode,
        int waiting,
        string says
    )
    {
        await using var attendee = await StartAsync(
            new() { MostWaitingCallsOfKey = ofKey, MostCalls = ofNode },
            concurrent: 1
        );
        using var answers = new HeldAnswers(attendee.Provider, call => call.User is null);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        var batch = attendee.Call(waiting);
        await attendee.WaitingAsync(waiting, WaitReason.OwnCalls);

        (await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded")).Says(says);
        await (await attendee.ClassmateAsync()).Call(1, Expect.Chat("\"user\":\"mate\"")).AllOkAsync();

        answers.Release();
        await first.Concat(batch).AllOkAsync();
        await attendee.Call(1).AllOkAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_keys_share_of_memory_holds_and_its_calls_are_all_answered(bool isChunked)
    {
        await using var attendee = await StartAsync(new());
        using var answers = new HeldAnswers(attendee.Provider, call => call.Bytes.Length > 3 << 20);
        attendee.Client.DefaultRequestHeaders.TransferEncodingChunked = isChunked;
        var calls = attendee.Call(3, Photo(17 << 20));
        await answers.ReachedAsync(1);
        await attendee.WaitingAsync(2, WaitReason.Memory);

        await (await attendee.ClassmateAsync()).Call(1, Photo(2 << 20)).AllOkAsync();

        Assert.Equal(2, attendee.Provider.Calls.Count);
        answers.Release();
        await calls.AllOkAsync();
    }

    [Fact]
    public async Task Small_bodies_count_toward_the_memory_and_a_wait_for_it_has_the_same_deadline()
    {
        await using var attendee = await StartAsync(new() { LargeBodyBytes = 128 << 10 });
        using var answers = new HeldAnswers(attendee.Provider);
        var body = Photo(60_000);
        var calls = attendee.Call(2, body);
        await answers.ReachedAsync(2);
        var third = attendee.Client.ChatAsync(body);
        await attendee.WaitingAsync(1, WaitReason.Memory);

        attendee.Minter.Workshop = attendee.Minter.Workshop with
        {
            ProviderLimit = new() { Wait = TimeSpan.FromMilliseconds(100) },
        };

        (await third.RefusedAsync(429, "rate_limit_exceeded")).Says("Too many large requests");
        answers.Release();
        await calls.AllOkAsync();
        await attendee.Call(1, body).AllOkAsync();
    }

    [Fact]
    public async Task A_slow_upload_that_has_its_memory_does_not_keep_a_photo_out_of_the_rest()
    {
        await using var attendee = await StartAsync(
            new() { LargeBodyBytes = 64 << 20, UploadIdleTimeout = TimeSpan.FromMinutes(5) }
        );
        using var slow = new TcpClient();
        await slow.ConnectAsync(IPAddress.Loopback, attendee.Client.BaseAddress!.Port);
        await slow.GetStream()
            .WriteAsync(
                Encoding.ASCII.GetBytes(
                    $"POST /v1/chat/completions HTTP/1.1\r\nHost: minter\r\nAuthorization: Bearer {attendee.Key.Secret}\r\n"
                        + $"Content-Length: {30 << 20}\r\n\r\n{new string(' ', 29 << 20)}"
                )
            );

        await (await attendee.ClassmateAsync()).Call(1, Photo(2 << 20)).AllOkAsync();
    }

    internal static string Photo(int bytes) =>
        Expect.ChatOf(
            $$"""[{"type":"image_url","image_url":{"url":"data:image/png;base64,{{new string('A', bytes)}}"} }]"""
        );

    private static Task<Attendee> StartAsync(GatewayOptions options, int concurrent = 64) =>
        Attendee.StartAsync(
            new TestSetup
            {
                Workshop = workshop => workshop with { RateLimit = new(Concurrent: concurrent), BudgetNanos = Usd(10) },
                Gateway = options,
            }
        );
}
