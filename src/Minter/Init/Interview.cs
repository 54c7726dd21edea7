using System.CommandLine;
using Minter.Commands;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Init;

/// <summary>Gets each value from its flag, else from the person at the terminal, else from its default.</summary>
internal sealed class Interview(ParseResult flags, Terminal terminal)
{
    public bool CanAsk => terminal.In is not null;

    public ParseResult Flags => flags;

    public static T Accept<T>(Option flag, Parsed<T> parsed) =>
        parsed.Error is null ? parsed.Value : throw new CommandException($"{flag.Name}: {parsed.Error}");

    /// <param name="question">Null for a value that is not worth asking for.</param>
    /// <param name="fallback">Null where there must be an answer; empty where there may be none.</param>
    public T Get<T>(Option<string> flag, string? question, string? fallback, Func<string, Parsed<T>> parse) =>
        flags.GetValue(flag)?.Trim() is { } given ? Accept(flag, parse(given))
        : question is not null && CanAsk ? Ask(question, fallback, parse)
        : Accept(flag, fallback is null ? new Invalid($"This is needed here. {flag.Description}.") : parse(fallback));

    /// <summary>No, unless the flag or the person says yes. Input that has ended says no, so a script need not answer.</summary>
    public bool Agrees(Option<bool?> flag, string question) =>
        flags.GetValue(flag) ?? (CanAsk && Ask(question, "no", YesOrNo, atEnd: "no"));

    /// <summary>Asks until the answer will do.</summary>
    /// <param name="atEnd">The answer once the input has ended. Without one, that is an error.</param>
    public T Ask<T>(string question, string? fallback, Func<string, Parsed<T>> parse, string? atEnd = null)
    {
        while (true)
        {
            terminal.Error.Write(string.IsNullOrEmpty(fallback) ? $"{question}: " : $"{question} [{fallback}]: ");
            var typed = terminal.In!.ReadLine()?.Trim()
                ?? atEnd
                ?? throw new CommandException("The input ended, and no file was written.");
            var parsed = (typed.Length > 0 ? typed : fallback) is { } answer
                ? parse(answer)
                : new Invalid("This needs an answer.");
            if (parsed.Error is null)
            {
                return parsed.Value;
            }

            terminal.Error.WriteLine($"  {parsed.Error}");
        }
    }

    private static Parsed<bool> YesOrNo(string text) =>
        text.ToLowerInvariant() switch
        {
            "y" or "yes" or "true" => true,
            "n" or "no" or "false" => false,
            _ => new Invalid("Answer yes or no."),
        };
}
