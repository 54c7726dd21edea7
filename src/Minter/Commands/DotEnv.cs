using System.Text.RegularExpressions;

namespace Minter.Commands;

/// <summary>Reads a <c>.env</c> file as compose and the dotenv libraries write it. It expands no $.</summary>
internal static partial class DotEnv
{
    public const string FileName = ".env";

    private const int MaxBytes = 1 << 20;

    /// <param name="notes">Is told the number of a line that is passed over, and never its text.</param>
    public static Dictionary<string, string> Read(string path, TextWriter notes)
    {
        try
        {
            var file = new FileInfo(path);
            return !file.Exists ? []
                : file.Length > MaxBytes ? throw new IOException("It is larger than 1 MB.")
                : Parse(File.ReadAllText(path).ReplaceLineEndings("\n"), notes);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            notes.WriteLine($"minter: {FileName} is passed over. {failure.Message}");
            return [];
        }
    }

    private static Dictionary<string, string> Parse(string text, TextWriter notes)
    {
        Dictionary<string, string> variables = [];
        foreach (var entry in Entry().Matches(text).Select(match => match.Groups))
        {
            if (entry["name"].Success)
            {
                variables[entry["name"].Value] = entry["escaped"].Success
                    ? Escape().Replace(entry["escaped"].Value, "")
                    : entry["value"].Value;
            }
            else if (entry["other"].Success)
            {
                var line = text.AsSpan(0, entry["other"].Index).Count('\n') + 1;
                notes.WriteLine(
                    $"minter: Line {line} of {FileName} is passed over. Write NAME=value, and close any quote."
                );
            }
        }

        return variables;
    }

    [GeneratedRegex(
        """
            ^[^\S\n]* (?: (?:export[^\S\n]+)? (?<name>[A-Za-z_][A-Za-z0-9_.]*) [^\S\n]* =
                          (?: [^\S\n]* (?: "(?<escaped>(?:[^"\\]|\\.)*)" | '(?<value>[^']*)' | (?<value>[^\s"'\#](?:[^\n]*?\S)??) ) | (?<value>\#\S*) )??
                          (?: [^\S\n]+ \# [^\n]* )? [^\S\n]*
                        | \# [^\n]* | (?<other>\S[^\n]*) )$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline
    )]
    private static partial Regex Entry();

    /// <summary>Only these, so that a Windows path keeps its backslashes.</summary>
    [GeneratedRegex("""\\(?=["$])""")]
    private static partial Regex Escape();
}
