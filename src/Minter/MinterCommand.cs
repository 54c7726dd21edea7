using System.CommandLine;
using System.CommandLine.Parsing;
using Minter.Checking;
using Minter.Commands;
using Minter.Demo;
using Minter.Init;
using Minter.Ledger;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Maintenance;
using Minter.Serving;

namespace Minter;

internal static class MinterCommand
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var root = new RootCommand("Hands out LLM keys with hard caps. Exit codes: 0 done, 1 failed, 2 wrong usage.")
        {
            DemoCommand.Create(terminal),
            InitCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ServeCommand.Create(terminal),
            AuditCommand.Create(terminal),
            BackupCommand.Create(terminal),
        };

        foreach (var argument in root.Subcommands.SelectMany(command => command.Arguments))
        {
            argument.Validators.Add(RefuseMisspeltOptions);
        }

        // Without this an argument such as @example.org would be read as the name of a file of arguments.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        try
        {
            // The server handles signals itself, since running requests get minutes to finish.
            var code = await parsed.InvokeAsync(
                new()
                {
                    Output = parsed.Errors.Count > 0 ? terminal.Error : terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
            return code != 0 && parsed.Errors.Count > 0 ? ExitCodes.BadUsage : code;
        }
        catch (Exception failure)
            when (failure
                    is CommandException
                        or LedgerUnavailableException
                        or IOException
                        or UnauthorizedAccessException
            )
        {
            await terminal.Error.WriteLineAsync($"minter: {failure.Message}");
            return ExitCodes.Failed;
        }
    }

    // The parser hands an option that it does not know to the command as a path.
    private static void RefuseMisspeltOptions(ArgumentResult result)
    {
        var known = ((CommandResult)result.Parent!).Command.Options.Select(option => option.Name);
        foreach (var token in result.Tokens.Where(token => token.Value.StartsWith('-')))
        {
            result.AddError(
                $"There is no option {Quote.Bare(token.Value.Split('=')[0])}.{Spelling.DidYouMean(token.Value, known)}"
            );
        }
    }
}
