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

    /// <summary>Asks until the answer will do.</summary>
    public T Ask<T>(string question, string? fallback, Func<string, Parsed<T>> parse)
    {
        while (true)
        {
            terminal.Error.Write(string.IsNullOrEmpty(fallback) ? $"{question}: " : $"{question} [{fallback}]: ");
            var typed = terminal.In!.ReadLine()?.Trim()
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
}
