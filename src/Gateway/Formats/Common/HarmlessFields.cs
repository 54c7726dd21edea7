using System.Collections.Frozen;
using System.Text.Json;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>
/// Top-level fields that are left out where a provider refuses them by name. Without them a request still asks for the same answer in
/// the same shape: they are labels, hints for caches, and fine tuning that clients send unasked.
/// </summary>
internal static class HarmlessFields
{
    private static readonly FrozenSet<string> Names =
    [
        "store",
        "metadata",
        "user",
        "safety_identifier",
        "session_id",
        "service_tier",
        "cache_control",
        "prompt_cache_key",
        "prompt_cache_retention",
        "prompt_cache_options",
        "frequency_penalty",
        "presence_penalty",
        "repetition_penalty",
        "top_k",
        "top_a",
        "min_p",
        "seed",
        "random_seed",
        "reasoning",
        "reasoning_effort",
        "verbosity",
    ];

    /// <summary>Where the harmless ones of these names stand in a request that has been read before.</summary>
    public static List<(string Name, Range Member)> Find(ReadOnlySpan<byte> json, IEnumerable<string> names)
    {
        List<string> wanted = [.. names.Where(Names.Contains)];
        List<(string, Range)> found = [];
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = RequestScan.MaxDepth });
        reader.Read();
        while (wanted.Count > 0 && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var start = (int)reader.TokenStartIndex;
            string? match = null;
            foreach (var name in wanted)
            {
                match = reader.ValueTextEquals(name) ? name : match;
            }

            reader.Skip();
            if (match is not null)
            {
                found.Add((match, start..(int)reader.BytesConsumed));
            }
        }

        return found;
    }
}
