using System.Text.RegularExpressions;

namespace Minter.Commands;

/// <summary>Reads a <c>.env</c> file as compose and the dotenv libraries write it. It expands no $.</summary>
internal static partial class DotEnv
{
    private const int MaxLength = 1 << 20;

    /// <summary>
    /// The file in the working folder, unless systemd hands one over as deploy/minter.service asks. Its own reader, of
    /// <c>EnvironmentFile</c>, drops <c>export</c> lines and keeps a comment in the value.
    /// </summary>
    public static string Find() =>
        Environment.GetEnvironmentVariable("CREDENTIALS_DIRECTORY") is { Length: > 0 } folder
        && Path.Combine(folder, "minter.env") is var handed
        && File.Exists(handed)
            ? handed
            : ".env";

    /// <param name="notes">Is told the number of a line that is passed over, and never its text.</param>
    public static Dictionary<string, string> Read(string path, TextWriter notes)
    {
        try
        {
            return File.Exists(path) ? Parse(TextOf(path), path, notes) : [];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            notes.WriteLine($"minter: {path} is passed over. {failure.Message}");
            return [];
        }
    }

    // A link or a pipe does not show its length beforehand.
    private static string TextOf(string path)
    {
        using var reader = new StreamReader(path);
        var text = new char[MaxLength + 1];
        var length = reader.ReadBlock(text);
        return length > MaxLength
            ? throw new IOException("It is larger than 1 MB.")
            : new string(text, 0, length).ReplaceLineEndings("\n");
    }

    private static Dictionary<string, string> Parse(string text, string path, TextWriter notes)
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
                    $"minter: Line {line} of {path} is passed over. Write NAME=value, and close any quote."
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
