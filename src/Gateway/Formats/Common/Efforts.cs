using System.Text.Json;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>Reasoning counts against the output limit, so a limit of Minter's own must leave room for as much as is asked for.</summary>
internal static class Efforts
{
    private const long UsualTokens = 16_384;

    /// <summary>A word for how hard to think, a switch, or a number of tokens. It is forwarded as it is.</summary>
    public static Shape Asked { get; } =
        Shapes.Value(
            (ref reader, scan) =>
            {
                Note(ref reader, scan);
                Shapes.Any.Read(ref reader, scan);
            }
        );

    public static long TokensOf(RequestScan scan) => scan.ReasoningTokens ?? (scan.AsksForSummary ? UsualTokens : 0);

    public static void Note(ref Utf8JsonReader reader, RequestScan scan)
    {
        var tokens = reader.TokenType switch
        {
            JsonTokenType.True => UsualTokens,
            // A budget below zero leaves it to the model.
            JsonTokenType.Number => Shapes.ReadWhole(ref reader) is >= 0 and var budget ? budget : UsualTokens,
            JsonTokenType.String => ByType.StartOf(ref reader).ToLowerInvariant() switch
            {
                "none" or "off" or "disabled" or "minimal" => 0,
                "low" => UsualTokens / 2,
                "high" => UsualTokens * 2,
                "xhigh" or "max" => UsualTokens * 4,
                _ => UsualTokens,
            },
            _ => 0,
        };
        scan.ReasoningTokens = Math.Max(scan.ReasoningTokens ?? 0, tokens);
    }
}
