using Fastenshtein;

namespace Minter.Ledger.WorkshopFiles.Values;

public static class Spelling
{
    /// <summary>The candidate that was probably meant: one a few keystrokes away, or else the shortest that contains the word.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        var typed = Letters(word);
        if (typed.Length is 0 or > 200)
        {
            return null;
        }

        var scored = candidates.Select(name => (Name: name, Letters: Letters(name))).ToList();
        var close = scored
            .Select(candidate => (candidate.Name, Distance: Levenshtein.Distance(typed, candidate.Letters)))
            .Where(candidate => candidate.Distance <= Math.Clamp(typed.Length / 2, 1, typed.Length > 12 ? 3 : 2))
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name);
        var longer = scored
            .Where(candidate => typed.Length >= 3 && candidate.Letters.Contains(typed, StringComparison.Ordinal))
            .OrderBy(candidate => candidate.Letters.Length);
        return close.FirstOrDefault() ?? longer.Select(candidate => candidate.Name).FirstOrDefault();
    }

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public static string DidYouMean(string word, IEnumerable<string> candidates) =>
        Nearest(word, candidates) is { } meant ? $" Did you mean {meant}?" : "";

    private static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
