using System.Net.ServerSentEvents;
using System.Text;
using System.Text.Json;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Formats.Messages;
using Minter.Gateway.Formats.Responses;
using Minter.Gateway.Metering;
using Minter.Ledger.Money;

namespace Minter.Bench.Fuzz;

/// <summary>The meter sees a reply in pieces and checks no syntax. It must find what .NET's parsers of events and of JSON find.</summary>
internal static class ReplyFuzz
{
    /// <summary>The meter keeps no more of one value.</summary>
    private const int MaxComparedBytes = 16 * 1024;

    private const string Decoy = """ "say \"usage\":{\"prompt_tokens\":7} \\\\ \" } ] \u0022 data: [DONE] ü🙂" """;

    private static readonly byte[][] Pieces =
    [
        .. (
            (string[])
                [
                    "\"",
                    "\\",
                    "{",
                    "}",
                    "[",
                    "]",
                    ",",
                    ":",
                    " ",
                    "0",
                    "-",
                    ".5",
                    "e3",
                    "null",
                    "\n",
                    "\r",
                    "\n\n",
                    "data: ",
                    ": comment\n",
                    "\"x\":{\"usage\":{\"prompt_tokens\":1,\"completion_tokens\":1}},",
                    "\"usage\":null,",
                    "\"us\\u0061ge\":{\"total_tokens\":99},",
                    "\"error\":{\"message\":\"no\"},",
                    "\"cost\":0.25,",
                    "\"choices\":[],",
                    "\"type\":\"error\",",
                    "\"x\":[[{}]],",
                ]
        ).Select(Encoding.UTF8.GetBytes),
    ];

    public static void Run(Random random)
    {
        var (tokens, isStream) = (
            new TokenCounts(random.Next(1, 100_000), random.Next(1, 5000), random.Next(3) * 512),
            random.Next(2) == 0
        );
        var (watch, documents) = Reply(random.Next(3), tokens, isStream);
        var end = random.Pick("\n", "\r\n", "\r");
        var sound = Encoding.UTF8.GetBytes(
            isStream ? string.Concat(documents.Select(data => $"data: {data}{end}{end}")) : documents[0]
        );
        Fuzzer.Require(Meter(watch(), sound, random).Usage?.Tokens == tokens, Encoding.UTF8.GetString(sound));

        var damaged = random.Mutate(sound, Pieces);
        var metered = Describe(Meter(watch(), damaged, random));
        Fuzzer.Require(
            Parse(watch(), damaged) is not { } parsed || Describe(parsed) == metered,
            Encoding.UTF8.GetString(damaged)
        );
    }

    private static (Func<JsonReply>, string[]) Reply(int format, TokenCounts tokens, bool isStream)
    {
        string Usage(string input, string output) =>
            $$$"""
                "usage": {"{{{input}}}_tokens":{{{tokens.Prompt}}},"{{{output}}}_tokens":{{{tokens.Output}}},"{{{input}}}_tokens_details":{"cached_tokens":{{{tokens.CacheRead}}}}}
                """;
        var response =
            $$"""{"id":"resp_1","output":[{"id":"msg_1","content":[{"text":{{Decoy}}}]}],{{Usage("input", "output")}}}""";
        var anthropic =
            $$""" "usage":{"input_tokens":{{tokens.Input}},"cache_read_input_tokens":{{tokens.CacheRead}},"output_tokens":{{tokens.Output}}}""";
        return format switch
        {
            0 => (
                () => new ChoicesReply(wantsUsageChunk: false),
                isStream
                    ?
                    [
                        $$$"""{"id":"1","choices":[{"delta":{"content":{{{Decoy}}}}}]}""",
                        $$"""{"choices":[],{{Usage("prompt", "completion")}}}""",
                        "[DONE]",
                    ]
                    :
                    [
                        $$"""{"id":"1","choices":[{"message":{"content":{{Decoy}}},"finish_reason":"length"}],{{Usage("prompt", "completion")}}}""",
                    ]
            ),
            1 => (
                () => new ResponsesReply(),
                isStream
                    ?
                    [
                        $$"""{"type":"response.output_text.delta","delta":{{Decoy}}}""",
                        $$"""{"type":"response.completed","response":{{response}}}""",
                    ]
                    : [response]
            ),
            _ => (
                () => new MessagesReply(),
                isStream
                    ?
                    [
                        $$"""{"type":"content_block_delta","delta":{{Decoy}}}""",
                        $$"""{"type":"message_delta",{{anthropic}}}""",
                    ]
                    : [$$"""{"id":"1","content":[{"text":{{Decoy}}}],"stop_reason":"end_turn",{{anthropic}}}"""]
            ),
        };
    }

    private static string Describe(JsonReply facts) =>
        $"{facts.Usage} {facts.ProviderCostNanos} {facts.SawOutput} {facts.SawError} {facts.Images} {facts.ResponseId}";

    private static JsonReply Meter(JsonReply facts, ReadOnlySpan<byte> reply, Random random)
    {
        using var meter = facts.StartMeter();
        for (int size; !reply.IsEmpty; reply = reply[size..])
        {
            meter.Feed(reply[..(size = Math.Min(reply.Length, random.Next(1, random.Pick(2, 30, 5000))))]);
            meter.Advance();
        }

        meter.End();
        facts.EndStream();
        return facts;
    }

    /// <summary>Null for a reply that the full parsers refuse, or whose last event is not ended.</summary>
    private static JsonReply? Parse(JsonReply facts, byte[] reply)
    {
        var text = Encoding.UTF8.GetString(reply).ReplaceLineEndings("\n");
        var isStream = text.TrimStart(' ', '\n') is not ['{' or '[', ..];
        if (
            reply.Length > MaxComparedBytes
            || (
                isStream
                && !(
                    text.StartsWith("data:", StringComparison.Ordinal)
                    && text.EndsWith("\n\n", StringComparison.Ordinal)
                )
            )
        )
        {
            return null;
        }

        try
        {
            var documents = isStream
                ? SseParser
                    .Create(new MemoryStream(reply), (_, data) => data.ToArray())
                    .Enumerate()
                    .Select(item => item.Data)
                : [reply];
            foreach (var document in documents)
            {
                if (document.AsSpan().SequenceEqual("[DONE]"u8))
                {
                    facts.EndStream();
                }
                else if (JsonElement.Parse(document) is { ValueKind: JsonValueKind.Object or JsonValueKind.Array } json)
                {
                    Walk(json, facts.Places, facts);
                    facts.EndDocument(isStream);
                }
            }
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return null;
        }

        facts.EndStream();
        return facts;
    }

    private static void Walk(JsonElement json, Watch? place, JsonReply facts)
    {
        if (
            place is null
            || json.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array or JsonValueKind.String)
        )
        {
            return;
        }

        if (place.Mark != Mark.None && facts.Begin(place.Mark) && !place.HasChildren)
        {
            facts.Take(place.Mark, Encoding.UTF8.GetBytes(json.GetRawText()));
        }

        var inner = json.ValueKind switch
        {
            JsonValueKind.Array => json.EnumerateArray().Select(element => (element, place.Element)),
            JsonValueKind.Object => json.EnumerateObject()
                .Select(member => (member.Value, place.Member(Encoding.UTF8.GetBytes(member.Name)))),
            _ => [],
        };
        foreach (var (value, watched) in inner)
        {
            Walk(value, watched, facts);
        }
    }
}
