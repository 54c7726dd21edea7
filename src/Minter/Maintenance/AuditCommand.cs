using System.CommandLine;
using Minter.Commands;
using Minter.Hosting;
using Minter.Ledger.Reconciling;

namespace Minter.Maintenance;

internal static class AuditCommand
{
    private const int MostShown = 50;

    public static Command Create(Terminal terminal)
    {
        var data = Folders.DataOption();
        var command = new Command(
            "audit",
            "Recompute every balance from the usage rows, and exit 1 on any difference. It can run while Minter serves."
        )
        {
            data,
        };
        command.SetAction(
            async (parsed, _) =>
            {
                var workshops = await Reconciliation.RunAsync(
                    new EnvironmentSettings(terminal, parsed.GetRequiredValue(data)).Ledger
                );
                foreach (var workshop in workshops)
                {
                    await terminal.Out.WriteLineAsync(
                        $"{workshop.Slug}: {workshop.Rows} requests cost "
                            + $"${Nanos.ToDollars(workshop.CostNanos)}, of which "
                            + $"${Nanos.ToDollars(workshop.EstimatedNanos)} is estimated."
                    );
                    foreach (var difference in workshop.Differences.Take(MostShown))
                    {
                        await terminal.Out.WriteLineAsync($"  {difference}");
                    }
                }

                var differences = workshops.Sum(workshop => workshop.Differences.Count);
                await terminal.Out.WriteLineAsync(
                    differences == 0
                        ? "Every balance equals its usage rows."
                        : $"Figures that differ from the usage rows: {differences}."
                );
                return differences == 0 ? 0 : ExitCodes.Failed;
            }
        );
        return command;
    }
}
