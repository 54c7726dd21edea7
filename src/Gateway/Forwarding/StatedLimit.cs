using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Gateway.Forwarding;

/// <summary>What an error about a too high output limit says of the one that would fit. Servers have no fields for these figures.</summary>
/// <param name="Fitting">For this prompt.</param>
/// <param name="Context">Null where the figure is the model's own limit, whatever the prompt.</param>
internal readonly partial record struct StatedLimit(long Fitting, long? Context)
{
    private const RegexOptions Words =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const string Count = "(?<count>[0-9]{1,9})";

    /// <summary>Null where it has no such figures.</summary>
    public static StatedLimit? In(string message, long sent)
    {
        var prompt = Find(PromptSize(), message) ?? (Find(RequestSize(), message) - sent);
        if (prompt >= 0 && Find(ContextSize(), message) is { } context)
        {
            // Some servers want a token to spare.
            return new(context - prompt.Value - 1, context);
        }

        return prompt is null && Find(ModelLimit(), message) is { } most ? new(most, null) : null;
    }

    private static long? Find(Regex words, string message) =>
        words.Match(message) is { Success: true } match
            ? long.Parse(match.Groups["count"].ValueSpan, CultureInfo.InvariantCulture)
            : null;

    [GeneratedRegex(
        $@"{Count} (in the (messages|prompt)|input tokens|`inputs` tokens)|context limit: {Count} \+",
        Words
    )]
    private static partial Regex PromptSize();

    [GeneratedRegex($"you requested (about )?{Count} tokens", Words)]
    private static partial Regex RequestSize();

    [GeneratedRegex($@"context length is {Count}|must (be <=|not exceed) {Count}|\+ [0-9]+ > {Count}", Words)]
    private static partial Regex ContextSize();

    [GeneratedRegex(
        $@"(at most|less than or equal to|range of max_tokens is \[1,|max_tokens: [0-9]+ >) `?{Count}",
        Words
    )]
    private static partial Regex ModelLimit();
}
