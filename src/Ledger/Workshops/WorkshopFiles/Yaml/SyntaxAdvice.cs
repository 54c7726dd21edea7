using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles.Yaml;

/// <summary>Puts the parser's complaint in terms of the slips that people make.</summary>
internal static partial class SyntaxAdvice
{
    public static void Report(string text, Position start, Position end, string complaint, Findings findings)
    {
        var lines = text.Split('\n');

        // The parser may notice a slip a line late, and names where the value began as well as where it gave up.
        // For a tab it names only where the block around it began.
        var firstTab = complaint.Contains(" tab ", StringComparison.Ordinal)
            ? Array.FindIndex(lines, TabIndent().IsMatch) + 1
            : 0;
        foreach (
            var number in new[] { firstTab, end.Line, start.Line, start.Line + 1, start.Line - 1 }.Where(number =>
                number >= 1 && number <= lines.Length
            )
        )
        {
            if (Recognize(lines[number - 1]) is var (column, advice))
            {
                findings.Error(new(number, column), FieldName().Match(lines[number - 1]).Groups[1].Value, advice);
                return;
            }
        }

        findings.Error(
            start,
            "",
            $"This is not valid YAML. {complaint.TrimEnd('.')}. "
                + "Check that fields of one block line up, and that quotes and brackets are closed."
        );
    }

    private static (int Column, string Advice)? Recognize(string line)
    {
        (Regex Pattern, string Advice)[] slips =
        [
            (TabIndent(), "This line is indented with a tab. YAML takes only spaces."),
            (
                CodeFence(),
                "This is the fence of a Markdown code block, copied along with the YAML. Remove the lines of backticks."
            ),
            (OddSpace(), "There is a no-break space here, as text copied from a web page has. Type ordinary spaces."),
            (ColonInValue(), "This value has a colon in it. Put the value in quotes."),
            (NoSpaceAfterColon(), "A space is missing after the colon."),
        ];
        return slips
            .Select(slip => (Match: slip.Pattern.Match(line), slip.Advice))
            .Where(slip => slip.Match.Success)
            .Select(slip => ((int, string)?)(slip.Match.Groups[1].Index + 1, slip.Advice))
            .FirstOrDefault();
    }

    [GeneratedRegex(@"^[\s-]*(\w{1,40}):")]
    private static partial Regex FieldName();

    [GeneratedRegex(@"^ *(\t)\s*[^\s#]")]
    private static partial Regex TabIndent();

    [GeneratedRegex("^(```)")]
    private static partial Regex CodeFence();

    [GeneratedRegex(@"^[ -]*(?:\w+:)?(\u00A0)")]
    private static partial Regex OddSpace();

    [GeneratedRegex(@"^[ -]*\w+: +[^\s""'\[{|>&#][^#:]*(:)(?: |$)")]
    private static partial Regex ColonInValue();

    [GeneratedRegex(@"^[ -]*\w+(:)[^\s/]")]
    private static partial Regex NoSpaceAfterColon();
}
