using System.Collections;
using System.Text;

namespace Minter.Commands;

/// <summary>
/// What a command has of the world outside it. Results go to <paramref name="Out"/>, and all else to <paramref
/// name="Error"/>.
/// </summary>
/// <param name="In">Null unless a person is there to answer questions.</param>
internal sealed record Terminal(
    TextWriter Out,
    TextWriter Error,
    TextReader? In,
    IReadOnlyDictionary<string, string> Variables,
    TimeProvider Time
)
{
    public static Terminal OfThisProcess()
    {
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        // Into the process itself, where .NET reads the proxy variables. A real variable wins.
        foreach (var (name, value) in DotEnv.Read(DotEnv.Find(), Console.Error))
        {
            if (string.IsNullOrWhiteSpace(Environment.GetEnvironmentVariable(name)))
            {
                Environment.SetEnvironmentVariable(name, value.Replace("\0", "", StringComparison.Ordinal));
            }
        }

        var variables = new Dictionary<string, string>(
            OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal
        );
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        return new(
            Console.Out,
            Console.Error,
            Console.IsInputRedirected || Console.IsErrorRedirected ? null : Console.In,
            variables,
            TimeProvider.System
        );
    }

    /// <summary>Null when the variable is unset or blank, as compose files and service units often leave it.</summary>
    public string? Variable(string name) =>
        Variables.GetValueOrDefault(name)?.Trim() is { Length: > 0 } value ? value : null;
}
