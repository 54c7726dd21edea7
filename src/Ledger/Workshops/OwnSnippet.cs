using System.Text.RegularExpressions;

namespace Minter.Ledger.Workshops;

/// <summary>The organizer's own code for the key page, and the placeholders in it.</summary>
public static partial class OwnSnippet
{
    public const int MaxLength = 10_000;

    /// <summary>In one pass, so that a value is never read as a placeholder. Other double braces are the code's own, and stay.</summary>
    public static string Fill(string code, string baseUrl, string model, string key) =>
        Braced()
            .Replace(code, found => NameIn(found) switch
                {
                    "base_url" => baseUrl,
                    "model" => model,
                    "api_key" => key,
                    _ => found.Value,
                });

    public static bool NamesModel(string code) => Braced().Matches(code).Any(found => NameIn(found) == "model");

    internal static IEnumerable<string> Cautions(string code)
    {
        foreach (var found in Braced().Matches(code).DistinctBy(NameIn))
        {
            var meant = NameIn(found).Replace("_", "").Replace("-", "") switch
            {
                "url" or "baseurl" or "apibase" or "address" or "endpoint" => "base_url",
                "modelid" or "modelname" => "model",
                "key" or "apikey" => "api_key",
                _ => null,
            };
            if (meant is not null && meant != NameIn(found))
            {
                yield return $"{found.Value} is no placeholder, so attendees see it as it stands. Did you mean {{{{{meant}}}}}?";
            }
        }

        if (RealKey().IsMatch(code))
        {
            yield return "This seems to have a real key in it, and every attendee sees it. Write {{api_key}} in its place.";
        }
    }

    private static string NameIn(Match found) => found.Groups[1].Value.ToLowerInvariant();

    [GeneratedRegex(@"\{\{ *([A-Za-z_-]+) *\}\}")]
    private static partial Regex Braced();

    [GeneratedRegex(@"\b(?:g?sk|hf|mnt)[-_](?=[\w-]{0,60}[0-9])[\w-]{24}")]
    private static partial Regex RealKey();
}
