using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using AnyAscii;

namespace Minter.Ledger.Reports;

/// <summary>
/// A search as a regular expression that ignores case and accents. It spells out each letter's forms, since SQLite folds only ASCII
/// and PostgreSQL needs an extension for accents.
/// </summary>
public static class NamePattern
{
    /// <summary>For a name that is stored with its accents as characters of their own.</summary>
    private const string Marks = "[\u0300-\u036f]*";

    /// <summary>Keyboards and phones differ in which of these they write.</summary>
    private const string Apostrophes = "'\u2019\u2018\u02bc\u00b4`";

    /// <summary>All that comes before a word of a name or an email.</summary>
    private const string BeforeWord = $"(?:.*[ \u00a0,.@(\"/_{Apostrophes}-])?";

    private const int MostWords = 8;

    /// <summary>The Latin, Greek and Cyrillic letters, by how they are written in ASCII.</summary>
    private static readonly Dictionary<string, string> Alike = Enumerable
        .Range('A', 0x500 - 'A')
        .Concat(Enumerable.Range(0x1E00, 0x200))
        .Select(code => new Rune(code))
        .Where(Rune.IsLetter)
        .GroupBy(Plain)
        .Where(letters => letters.Key.Length > 0)
        .ToDictionary(letters => letters.Key, string.Concat);

    /// <summary>Matches a text that has the search in it, or in any order a word that starts with each of the search's words.</summary>
    public static string For(string search)
    {
        var words = search.Split([' ', '\u00a0', ','], StringSplitOptions.RemoveEmptyEntries);
        return words.Length is 0 or > MostWords || words[0] == search
            ? Spell(search)
            : $"{Spell(search)}|^{string.Concat(words.Select(word => $"(?={BeforeWord}{Spell(WithoutDot(word))})"))}";
    }

    /// <summary>An initial stands for the name.</summary>
    private static string WithoutDot(string word) => word is [_, '.'] ? word[..1] : word;

    private static string Spell(string search)
    {
        var pattern = new StringBuilder();
        var runes = search.EnumerateRunes().Where(rune => rune.Value is < 0x300 or > 0x36F).ToList();
        for (var index = 0; index < runes.Count; index++)
        {
            // Two letters can stand for one, as ss does for ß, and the other way round.
            var rune = runes[index];
            var plain = Plain(runes[index]);
            var next = index + 1 < runes.Count ? runes[index + 1] : default;
            if (
                rune.IsAscii
                && next.IsAscii
                && Alike.TryGetValue(plain + Plain(next), out var one)
                && Rune.IsLetter(next)
            )
            {
                pattern.Append(CultureInfo.InvariantCulture, $"(?:[{one}]|{FormsOf(rune)}{FormsOf(runes[++index])})");
            }
            else
            {
                var spelt = plain.Length > 1 ? $"|{string.Concat(plain.EnumerateRunes().Select(FormsOf))}" : "";
                pattern.Append(CultureInfo.InvariantCulture, $"(?:{FormsOf(rune)}{spelt})");
            }
        }

        return pattern.ToString();
    }

    private static string Plain(Rune rune) => rune.ToString().Transliterate().ToLowerInvariant();

    private static string FormsOf(Rune rune) =>
        Apostrophes.Contains(rune.ToString(), StringComparison.Ordinal) ? $"[{Apostrophes}]"
        : rune.IsBmp && Rune.IsLetter(rune)
            ? $"[{rune}{Rune.ToLowerInvariant(rune)}{Rune.ToUpperInvariant(rune)}{Alike.GetValueOrDefault(Plain(rune))}]{Marks}"
        : Regex.Escape(rune.ToString());
}
