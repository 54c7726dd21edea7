using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Minter.Bench.Agents;

internal sealed record TokenUse(long Read, long Written, long Output);

/// <summary>
/// A model that has an agent read one note after another, with a prompt cache. It keeps its own bill, at four bytes a token: $3.75 a
/// million for what is new, $0.30 for a prefix that it has seen, and $15 for output.
/// </summary>
internal sealed class CachingProvider(Notes notes, int notesToRead)
{
    public const string Prices = "price_in_per_mtok: 3, price_out_per_mtok: 15, price_cache_read_per_mtok: 0.3";
    public const string Farewell = "All notes are read.";

    private const long TokensPerAnswer = 300;

    private readonly ConcurrentDictionary<string, bool> _cache = new();
    private long _billNanos;

    public long BillNanos => _billNanos;

    /// <summary>How many notes have come back as tool results.</summary>
    public int NotesRead { get; private set; }

    public async Task AnswerAsync(HttpContext http)
    {
        var request = (await JsonNode.ParseAsync(http.Request.Body))!;
        var text = request.ToJsonString();
        var read = Enumerable
            .Range(0, Notes.Count)
            .TakeWhile(note => text.Contains(Notes.Heading(note), StringComparison.Ordinal))
            .Count();
        NotesRead = Math.Max(NotesRead, read);

        // A tool that fails must not be called for ever.
        var calls = text.Split("note-").Length;
        var path =
            request["tools"] is JsonArray { Count: > 0 } && read < notesToRead && calls < (4 * read) + 8
                ? notes.PathOf(read)
                : null;
        var limit = (long)(request["max_tokens"] ?? request["max_output_tokens"])!;
        var use = Count(request, Math.Min(limit, TokensPerAnswer));
        Interlocked.Add(ref _billNanos, (use.Read * 300) + (use.Written * 3750) + (use.Output * 15_000));

        var answer = new AnswerEvents(
            $"{read}x{Guid.NewGuid():N}",
            limit < TokensPerAnswer ? null : path,
            limit < TokensPerAnswer,
            use
        );
        http.Response.ContentType = "text/event-stream";
        foreach (var data in answer.For(http.Request.Path))
        {
            await http.Response.WriteAsync(
                $"{(data["type"] is { } type ? $"event: {type}\n" : "")}data: {data.ToJsonString()}\n\n"
            );
        }
    }

    /// <summary>What the model reads of a part: its names and values, and no cache marks.</summary>
    private static string TextOf(JsonNode? node) =>
        node switch
        {
            JsonArray { Count: 1 } one when (string?)(one[0] as JsonObject)?["type"] == "text" => TextOf(
                one[0]!["text"]
            ),
            JsonArray list => string.Join(", ", list.Select(TextOf)),
            JsonObject members => string.Join(
                ", ",
                members
                    .Where(member => member.Key != "cache_control")
                    .Select(member => $"{member.Key}: {TextOf(member.Value)}")
            ),
            _ => $"{node}",
        };

    private TokenUse Count(JsonNode request, long output)
    {
        var (prefix, read, written) = ("", 0L, 0L);
        JsonNode?[] parts =
        [
            request["tools"],
            request["system"] ?? request["instructions"],
            .. (request["messages"] ?? request["input"])!.AsArray(),
        ];
        foreach (var bytes in parts.Select(part => Encoding.UTF8.GetBytes(TextOf(part))))
        {
            prefix = Convert.ToHexString(SHA256.HashData([.. Encoding.UTF8.GetBytes(prefix), .. bytes]));
            (read, written) = _cache.TryAdd(prefix, true)
                ? (read, written + (bytes.Length / 4))
                : (read + (bytes.Length / 4), written);
        }

        return new(read, written, output);
    }
}
