using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Bounding;
using Minter.Gateway.Formats;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Reading;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Bench.Fuzz;

/// <summary>A request is refused, or what is forwarded reads, to a full JSON parser, as no more than what was held.</summary>
internal static class RequestFuzz
{
    private const long Limit = 2000;

    private static readonly Workshop Lab = TestWorkshop.Create("http://127.0.0.1/v1") with
    {
        Models = [TestWorkshop.M with { Aliases = ["*"] }],
    };

    private static readonly (string Format, string Json)[] Requests =
    [
        (
            "chat",
            """{"model":"m","n":2,"messages":[{"role":"user","content":[{"type":"text","text":"hi","cache_control":{}}]},{"role":"assistant","reasoning":"x","tool_calls":[{"id":"1"}]}],"max_tokens":50,"tools":[{"type":"web_search"},{"type":"function","function":{"name":"f"}}],"provider":{"sort":"price"}}"""
        ),
        (
            "responses",
            """{"unknown":1,"input":[{"role":"user","content":"hi"},{"type":"reasoning","encrypted_content":"x"}],"tools":[{"type":"namespace","name":"n","tools":[{"type":"function","name":"f","defer_loading":true}]},{"type":"web_search"}],"model":"other","service_tier":"flex"}"""
        ),
        (
            "messages",
            """{"max_tokens":64000,"thinking":{"type":"enabled","budget_tokens":30000},"system":"s","messages":[{"role":"user","content":[{"type":"tool_result","content":[{"type":"tool_reference","tool_name":"f"}]}]}],"tools":[{"name":"f","input_schema":{}}],"model":"m"}"""
        ),
        ("completions", """{"model":"alias","prompt":["a","b"],"suffix":"c","stream":true,"stream_options":{"x":1}}"""),
    ];

    private static readonly byte[][] Pieces =
    [
        .. """
            "model":"big", "mod\u0065l":"big", "Model":"big", "models":["big"], "max_tokens":999999, "MAX_TOKENS":9, "n":100, "n":0.5, "N":5,
            "x":{"model":"big"}, "x":1, "cache_control":{"ttl":"1h"}, "type":null, "\ud83d":1, {"type":"web_search"}, null, { } [ ] " \ , : /**/
            """.Split().Select(Encoding.UTF8.GetBytes),
        " "u8.ToArray(),
        [0xC3],
    ];

    public static void Run(Random random)
    {
        var (name, json) = random.Pick(Requests);
        json = json.Replace(
            "\"hi\"",
            $"\"{string.Concat(Enumerable.Repeat(@"say \""hi\""\n\\ \u00e9", random.Pick(1, 100)))}\"",
            StringComparison.Ordinal
        );
        var bytes = Encoding.UTF8.GetBytes(json);
        for (var count = random.Next(4); count > 0; count--)
        {
            // Where a member may start, so that many results are still JSON.
            var at =
                Array.FindLastIndex(bytes, random.Next(bytes.Length), letter =>
                    letter is (byte)'{' or (byte)',' or (byte)'['
                ) + 1;
            bytes = [.. bytes[..at], .. random.Pick<byte[]>(Pieces), .. bytes[at..]];
        }

        bytes =
        [
            .. random.Next(3) == 0 ? random.Mutate(bytes, Pieces) : bytes,
            .. Enumerable.Repeat((byte)' ', random.Pick(0, PromptOutline.LeastBytes)),
        ];
        try
        {
            Check(Format.BuiltIn.Single(format => format.Name == name), bytes);
        }
        catch (RefusedException refused)
        {
            var wasSound = Encoding.UTF8.GetString(bytes).TrimEnd(' ') == json;
            Fuzzer.Require(refused.Refusal.Status == 400 && !wasSound, refused.Refusal);
            Fuzzer.Require(
                !(refused.Refusal.Message.Contains("look at line", StringComparison.Ordinal) && IsJson(bytes)),
                refused.Refusal
            );
        }
    }

    private static bool IsJson(byte[] bytes)
    {
        try
        {
            return JsonElement.Parse(bytes).ValueKind == JsonValueKind.Object;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private static void Check(Format format, byte[] bytes)
    {
        using var body = new RequestBody();
        body.GrowTo(bytes.Length + 1);
        body.Append(new(bytes));
        var request = (JsonRequest)format.Read(new(new DefaultHttpContext().Request, body, []));
        var scan = request.Scan;
        var model = Lab.ResolveModel(scan.Model)!;
        var text = Encoding.UTF8.GetString(bytes);
        Fuzzer.Require(IsJson(bytes), text);
        var bound = request.BoundAt(model, new(Lab.Upstream, 0, 0));
        var marks = scan.Outline is null
            ? []
            : PromptMarks.Of(body.Bytes, scan.Outline, "", _ => 0, hasOwnTemplate: false, marksAll: true);
        Fuzzer.Require(marks.GroupBy(mark => mark.Part).Sum(list => list.Last().Tokens) < bound.InputTokens, text);

        var sending = new Sending(
            Lab.Upstream,
            model,
            bound,
            Limit,
            null,
            new HashSet<string> { "store", "reasoning" }
        );
        request.Edit(sending);
        var outgoing = request.Write(sending);
        var forwarded = JsonElement.Parse(
            [.. body.Bytes[..outgoing.KeptLength], .. outgoing.End],
            new() { MaxDepth = RequestScan.MaxDepth }
        );

        // As the most forgiving provider would read it: in any letter case, and every repeat.
        var members = forwarded
            .EnumerateObject()
            .ToLookup(member => member.Name.ToLowerInvariant(), member => member.Value);
        string All(params string[] names) =>
            string.Join(
                ' ',
                names.SelectMany(name => members[name]).Where(value => value.ValueKind != JsonValueKind.Null)
            );
        Fuzzer.Require(All("model", "models") == "m", text);
        Fuzzer.Require(All("max_tokens", "max_completion_tokens", "max_output_tokens") == $"{Limit}", text);
        Fuzzer.Require(
            members["n"]
                .Select(count => count.ValueKind == JsonValueKind.Null ? 1 : count.GetDouble())
                .DefaultIfEmpty(1)
                .Single() == scan.Choices,
            text
        );
        Fuzzer.Require(All("messages", "input", "prompt", "system", "tools").Length <= bound.InputTokens, text);
        var tools = members["tools"]
            .Where(list => list.ValueKind == JsonValueKind.Array)
            .SelectMany(list => list.EnumerateArray());
        Fuzzer.Require(
            !tools.Any(tool =>
                tool.ValueKind == JsonValueKind.Object
                && tool.TryGetProperty("type", out var type)
                && $"{type}" == "web_search"
            ),
            text
        );
    }
}
