using System.Text;
using System.Text.Json;
using CsCheck;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

public sealed class PropertyTests
{
    private static readonly string[] Splinters =
    [
        "\"model\":\"big\",",
        "\"Model\":\"big\",",
        "\"mod\\u0065l\":\"big\",",
        "\"models\":[\"big\"],",
        "\"max_tokens\":999999,",
        "\"MAX_TOKENS\":999999,",
        "\"max_\\u0074okens\":1e9,",
        "\"max_completion_tokens\":999999,",
        "\"max_output_tokens\":999999,",
        "\"max_tokens\":-1,",
        "\"n\":100,",
        "\"n\":0.5,",
        "\"x\":{\"model\":\"big\"},",
        "\"x\":1,",
        "\"y\":[],",
        "\"stream\":true,",
        "\"stream_options\":null,",
        "\"thinking\":{\"budget_tokens\":9e4},",
        "\"reasoning\":{\"max_tokens\":5000},",
        "\"type\":null,",
        "\"\\ud83d\":1,",
        "\"id\":\"\\u0000\",",
        "{",
        "}",
        "[",
        "]",
        "\"",
        "\\",
        ",",
        ":",
        "/**/",
        "\0",
        "\n",
        "null",
        "\uFEFF",
    ];

    private static readonly string[] Requests =
    [
        """{"model":"m","messages":[{"role":"user","content":[{"type":"text","text":"hi"},{"type":"image_url","image_url":{"url":"data:image/png;base64,AA"}}]}],"max_tokens":50,"tools":[{"type":"function","function":{"name":"f"}}]}""",
        """{"unknown":1,"input":[{"role":"user","content":"hi"},{"type":"function_call","id":"fc_1","arguments":"{}"}],"model":"m","max_output_tokens":90000}""",
        """{"max_tokens":64000,"thinking":{"type":"enabled","budget_tokens":30000},"messages":[{"role":"user","content":"hi"}],"model":"m"}""",
    ];

    private static readonly string[] Paths = ["/v1/chat/completions", "/v1/responses", "/v1/messages"];

    [Fact]
    public void Any_split_of_a_reply_gives_the_same_usage_and_the_same_bytes()
    {
        var random = new PCG(1, 2);
        foreach (
            var recording in Recording
                .All.OrderBy(pair => pair.Key, StringComparer.Ordinal)
                .Select(pair => pair.Value)
                .Where(recording => recording.Tokens is not null)
        )
        {
            var body = Encoding.UTF8.GetBytes(recording.Body);
            var whole = Meter(recording, body, [body.Length]);

            // Also the exchanges that the gateway would refuse to forward.
            var tokens = whole.Usage!.Value.Tokens;
            Assert.Equal(
                recording.Tokens,
                new(tokens.Input, tokens.CacheRead, tokens.CacheWrite + tokens.CacheWrite1h, tokens.Output)
            );
            Assert.Equal(whole, Meter(recording, body, [1]));
            for (var round = 0; round < 10; round++)
            {
                Assert.Equal(
                    whole,
                    Meter(recording, body, Gen.Int[1, 4 << round].Array[50].Generate(random, null, out _))
                );
            }
        }
    }

    [Fact]
    public void A_damaged_reply_is_metered_the_same_however_it_is_split()
    {
        var random = new PCG(3, 4);
        foreach (
            var recording in Recording
                .All.Where(pair => pair.Key.StartsWith("own-", StringComparison.Ordinal))
                .OrderBy(pair => pair.Key, StringComparer.Ordinal)
                .Select(pair => pair.Value)
        )
        {
            for (var round = 0; round < 500; round++)
            {
                var body = Mutate(recording.Body, random);
                Assert.Equal(
                    Meter(recording, body, [body.Length + 1]),
                    Meter(recording, body, Gen.Int[1, 20].Array[20].Generate(random, null, out _))
                );
            }
        }
    }

    [Theory]
    [InlineData("""{"usage":{"prompt_tokens":1,"completion_tokens":2},"choices":[{"message":{"content":""")]
    [InlineData("""data: {"usage":{"prompt_tokens":1,"completion_tokens":2},"choices":[{"delta":{"content":""")]
    public void The_meter_keeps_a_bounded_part_of_a_reply_of_any_length(string start)
    {
        var facts = new Minter.Gateway.Formats.Common.ChoicesReply(wantsUsageChunk: false);
        using var meter = facts.StartMeter();
        var (piece, kept) = (Encoding.UTF8.GetBytes(new string('x', 4096)), 0L);
        meter.Feed(Encoding.UTF8.GetBytes($"{start}\""));
        for (var count = 0; count < 10_000; count++)
        {
            meter.Feed(piece);
            kept += piece.Length - meter.Ready.Length;
            meter.Advance();
            Assert.True(kept <= ReplyMeter.MaxKeptBytes);
        }

        meter.Feed("\"}}]}\n\n"u8);
        meter.End();
        facts.EndStream();
        Assert.Equal(3, facts.Usage?.Tokens.Total);
    }

    [Fact]
    public async Task A_mutated_request_never_gives_a_500_a_leaked_hold_another_model_or_a_higher_limit()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.1m),
                RateLimit = new(),
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"error":{"message":"Seen."}}""", 422);
        var (random, forwarded) = (new PCG(5, 6), 0);

        for (var round = 0; round < 6000; round++)
        {
            var body = Mutate(Requests[round % 3], random);
            using var response = await attendee.Client.PostAsync(Paths[round % 3], new ByteArrayContent(body));
            var isForwarded = attendee.Provider.Calls.TryDequeue(out var call);
            Assert.True(
                (int)response.StatusCode is 400 or 402 or 403 or 422
                    && isForwarded == ((int)response.StatusCode == 422),
                $"{response.StatusCode}: {Encoding.UTF8.GetString(body)}"
            );
            if (call is not null)
            {
                ExpectSafe(call.Bytes, response.Header("x-minter-output-limit"));
                forwarded++;
            }
        }

        Assert.InRange(forwarded, 1000, 5000);
        Assert.Equivalent(new { SpentNanos = 0L, HeldNanos = 0L }, await attendee.Minter.ReadKeyAsync(attendee.Key));
    }

    /// <summary>Reads it as the most forgiving provider would: any letter case, and whichever repeat is worst.</summary>
    private static void ExpectSafe(byte[] forwarded, string? grantedLimit)
    {
        using var document = JsonDocument.Parse(forwarded);
        var members = document
            .RootElement.EnumerateObject()
            .ToLookup(member => member.Name.ToLowerInvariant(), member => member.Value);
        Assert.Equal("m", Assert.Single(members["model"]).GetString());
        Assert.Empty(members["models"]);
        var limit = Assert.Single(
            members["max_tokens"].Concat(members["max_completion_tokens"]).Concat(members["max_output_tokens"])
        );
        Assert.Equal(grantedLimit, limit.GetRawText());
        Assert.InRange(
            limit.GetInt64() * 10_000 * members["n"].Select(count => count.GetInt64()).DefaultIfEmpty(1).Single(),
            0,
            Usd(0.1m)
        );
    }

    private static byte[] Mutate(string text, PCG random)
    {
        int Below(int bound) => Gen.Int[0, bound - 1].Generate(random, null, out _);
        for (var edits = 1 + Below(3); edits > 0; edits--)
        {
            // Most edits fall where a member may start, so that many results are still JSON.
            var at = Below(text.Length);
            var memberStart = text.IndexOfAny(['{', ','], at) + 1;
            text = Below(10) switch
            {
                0 => text.Remove(at, Math.Min(text.Length - at - 1, 1 + Below(12))),
                1 => text.Insert(at, Splinters[Below(Splinters.Length)]),
                _ => text.Insert(Math.Max(1, memberStart), Splinters[Below(22)]),
            };
        }

        return Encoding.UTF8.GetBytes(text);
    }

    private static (ReportedUsage? Usage, bool SawOutput, bool SawError, string Ids, string Passed) Meter(
        Recording recording,
        byte[] body,
        int[] sizes
    )
    {
        using var request = new RequestBody();
        request.GrowTo(64);
        request.Append(new("""{"model":"m"}"""u8.ToArray()));
        var facts = recording.Format.Read(new(new DefaultHttpContext().Request, request, [])).WatchReply();
        using var meter = facts.StartMeter();
        using var passed = new MemoryStream();
        for (var (offset, index) = (0, 0); offset < body.Length; index++)
        {
            var size = Math.Min(sizes[index % sizes.Length], body.Length - offset);
            meter.Feed(body.AsSpan(offset, size));
            passed.Write(meter.Ready.Span);
            meter.Advance();
            offset += size;
        }

        meter.End();
        facts.EndStream();
        passed.Write(meter.Ready.Span);
        return (
            facts.Usage,
            facts.SawOutput,
            facts.SawError,
            $"{facts.ResponseId} {string.Join(' ', facts.ItemIds)}",
            Encoding.UTF8.GetString(passed.ToArray())
        );
    }
}
