using System.CommandLine;
using Minter.Commands;
using Minter.Hosting;
using Minter.Ledger.Embedded;

namespace Minter.Maintenance;

internal static class BackupCommand
{
    public static Command Create(Terminal terminal)
    {
        var data = Folders.DataOption();
        var target = new Option<string>("--to")
        {
            Description = "The file to write; it must not exist yet",
            HelpName = "FILE",
            Required = true,
        };
        var command = new Command("backup", "Copy the embedded store into one file. It can run while Minter serves.")
        {
            data,
            target,
        };
        command.SetAction(
            async (parsed, _) =>
            {
                var ledger = new EnvironmentSettings(terminal, parsed.GetRequiredValue(data)).Ledger;
                var path = parsed.GetRequiredValue(target);
                if (ledger.IsShared)
                {
                    throw new CommandException(
                        "MINTER_POSTGRES is set, so the record is in PostgreSQL. Back it up with pg_dump."
                    );
                }

                if (string.IsNullOrWhiteSpace(path) || Path.Exists(path))
                {
                    throw new CommandException(
                        $"--to must name a new file, and \"{path}\" does not. A backup never replaces one."
                    );
                }

                await Backup.WriteAsync(ledger.DataDirectory, path, terminal.Time);
                await terminal.Out.WriteLineAsync(
                    $"Wrote {path}. To restore it, copy it to minter.db in an empty data folder, "
                        + $"and use the same {NodeSecrets.SecretFile} or MINTER_SECRET."
                );
            }
        );
        return command;
    }
}
