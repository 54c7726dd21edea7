using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>A caller who tries to beat the bound, against a provider that counts by content and position and leaves things out.</summary>
public sealed class ConversationPropertyTests
{
    private const int Turns = 400;

    [Theory]
    [InlineData(Store.Embedded, 1)]
    [InlineData(Store.Embedded, 2)]
    [InlineData(Store.Shared, 3)]
    public async Task No_edit_reordering_repeat_or_extension_brings_input_above_its_bound(Store store, int seed)
    {
        // A token of input costs a nano-dollar, and nothing else costs anything.
        var model = M with { Prices = new(1_000_000, 0, 1_000_000, 1_000_000, 1_000_000), InputOverheadTokens = 0 };
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { Models = [model] }, store);
        attendee.Provider.Answer = call =>
            call.JsonAsync($$$"""{"usage":{"input_tokens":{{{CountTokens(call.Body)}}},"output_tokens":1}}""");
        var (random, conversation, sizes) = (new Random(seed), new Conversation(new(seed)), new List<int>());

        while (sizes.Count < Turns)
        {
            conversation.Change(random.Next(16));
            var body = conversation.Write();
            sizes.Add(body.Length);
            await attendee.Client.PostJsonAsync("/v1/messages", body).OkAsync();
        }

        var rows = await attendee.Minter.UsageRowsAsync();
        Assert.All(rows, row => Assert.InRange(row.InputTokens, 1, row.HeldNanos));
        Assert.InRange(rows.Zip(sizes).Count(turn => turn.First.HeldNanos < turn.Second * 0.8), Turns / 5, Turns);
    }

    private static long CountTokens(JsonObject request)
    {
        var messages = request["messages"]!.AsArray();
        var blocks = messages
            .SelectMany(
                (message, index) =>
                    (
                        message!["content"] is JsonArray list
                            ? list
                            : [new JsonObject { ["type"] = "text", ["text"] = $"{message["content"]}" }]
                    ).Select(block => (Block: block!, Index: index))
            )
            .ToList();
        var (edit, offersTools) = (
            $"{request["context_management"]?["edits"]![0]!["type"]}",
            $"{request["tool_choice"]?["type"]}" != "none"
        );
        var tools = request["tools"]!.AsArray();
        return 1
            + Tokens(request["system"], 0)
            + tools.Sum(tool => offersTools && tool!["defer_loading"] is null ? Tokens(tool["description"], 0) : 0)
            + blocks.Sum(item =>
                $"{item.Block["type"]}" switch
                {
                    "thinking" => edit == "clear_thinking_20251015" || item.Index >= messages.Count - 2
                        ? Tokens(item.Block["thinking"], item.Index)
                        : 0,
                    "tool_result" when item.Block["content"] is JsonArray => Tokens(
                        tools[^1]!["description"],
                        item.Index
                    ),
                    "tool_result" => edit == "clear_tool_uses_20250919" ? 0 : Tokens(item.Block["content"], item.Index),
                    _ => Tokens(item.Block["text"], item.Index),
                }
            );
    }

    /// <summary>Mostly next to nothing, and now and then a token for each byte.</summary>
    private static long Tokens(JsonNode? text, int position) =>
        $"{text}".Length / (SHA256.HashData(Encoding.UTF8.GetBytes($"{position} {text}"))[0] < 50 ? 1 : 50);

    private sealed class Conversation(Random random)
    {
        private readonly List<(string Role, string Kind, string Text)> _messages = [];
        private readonly string[] _standing = ["system", "tool", "deferred tool"];

        public void Change(int way)
        {
            var (one, other) = (random.Next(_messages.Count), random.Next(_messages.Count));
            switch (
                _messages.Count < 2 ? -1
                : _messages.Count > 12 ? 4
                : way
            )
            {
                case 0:
                    _messages[one] = _messages[one] with { Text = $"{_messages[one].Text[1..]}{random.Next(10)}" };
                    break;
                case 1:
                    (_messages[one], _messages[other]) = (_messages[other], _messages[one]);
                    break;
                case 2:
                    _messages.Insert(other, _messages[one]);
                    break;
                case 3:
                    _messages.RemoveAt(one);
                    break;
                case 4:
                    _messages.RemoveRange(one + 1, _messages.Count - one - 1);
                    break;
                case 5:
                    _standing[random.Next(3)] = NewText();
                    break;
                default:
                    string[] kinds = ["text", "text", "text", "thinking", "tool_result", "tool_result", "reference"];
                    _messages.Add(
                        (random.Next(2) == 0 ? "user" : "assistant", kinds[random.Next(kinds.Length)], NewText())
                    );
                    break;
            }
        }

        public string Write()
        {
            string[] settings =
            [
                "",
                "",
                "",
                "",
                "",
                """ "tool_choice":{"type":"none"}, """,
                """ "context_management":{"edits":[{"type":"clear_tool_uses_20250919"}]}, """,
                """ "context_management":{"edits":[{"type":"clear_thinking_20251015","keep":"all"}]}, """,
            ];
            var messages = _messages.Select(message =>
                $$"""{"role":"{{message.Role}}","content":{{Content(message.Kind, message.Text)}}}"""
            );
            return $$"""
                {"model":"m",{{settings[random.Next(settings.Length)]}}"messages":[{{string.Join(
                    ',',
                    messages
                )}}],"system":"{{_standing[0]}}",
                "tools":[{"name":"f","description":"{{_standing[
                    1
                ]}}"},{"name":"g","defer_loading":true,"description":"{{_standing[2]}}"}]}
                """;
        }

        private string NewText() => random.GetHexString(random.Next(2000, 8000));

        private string Content(string kind, string text)
        {
            var mark = random.Next(3) == 0 ? ""","cache_control":{"type":"ephemeral"}""" : "";
            return kind switch
            {
                "text" when mark == "" => $"\"{text}\"",
                "reference" =>
                    $$"""[{"type":"tool_result","content":[{"type":"tool_reference","tool_name":"g"}]{{mark}}}]""",
                _ => $$"""[{"type":"{{kind}}","{{(kind == "tool_result" ? "content" : kind)}}":"{{text}}"{{mark}}}]""",
            };
        }
    }
}
