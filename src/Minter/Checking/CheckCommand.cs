using System.CommandLine;
using System.Text.Json.Nodes;
using Minter.Checking.Live;
using Minter.Checking.Outside;
using Minter.ClaimPortal.Operations.Mail;
using Minter.Commands;
using Minter.Files;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Checking;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var paths = new Argument<string[]>("PATH")
        {
            Description = "Workshop files, or folders of them",
            DefaultValueFactory = _ => [Folders.Workshops],
        };
        var json = new Option<bool>("--json")
        {
            Description = "Print the workshop as understood, with every default filled in; for a folder, a list",
        };
        var live = new Option<bool>("--live")
        {
            Description =
                "Make a few tiny paid calls per model through the gateway, to confirm the key, the id, the formats, usage and prices",
        };
        var url = new Option<string>("--url")
        {
            HelpName = "URL",
            Description =
                "Instead of files, try a running Minter from outside: certificate, address, streams and a 32 MB body. "
                + "It spends nothing",
        };
        var command = new Command(
            "check",
            "Report every problem in workshop files, and the most that each event can cost. Warnings alone exit with 0."
        )
        {
            paths,
            json,
            live,
            url,
        };
        command.Validators.Add(result =>
        {
            if (
                result.GetResult(url) is not null
                && (result.GetValue(json) || result.GetValue(live) || result.GetResult(paths)?.Tokens.Count > 0)
            )
            {
                result.AddError("--url stands alone. Check the files in a run of their own.");
            }
        });
        command.SetAction(
            (parsed, _) =>
                parsed.GetValue(url) is { } address
                    ? UrlCheck.RunAsync(address.Trim(), terminal)
                    : RunAsync(parsed.GetRequiredValue(paths), parsed.GetValue(json), parsed.GetValue(live), terminal)
        );
        return command;
    }

    private static async Task<int> RunAsync(string[] paths, bool asJson, bool live, Terminal terminal)
    {
        var readings = paths
            .SelectMany(Load)
            .DistinctBy(file => file.Path.Length == 0 ? "" : Path.GetFullPath(file.Path))
            .Select(file => file.Read())
            .ToList();
        var prose = asJson ? terminal.Error : terminal.Out;
        var outbound = terminal.ReadOutbound();
        if (outbound.Warning is { } warning)
        {
            await terminal.Error.WriteLineAsync($"minter: {warning}");
        }

        var catalog = new PriceCatalog(terminal);
        List<FileProblem> all = [];
        foreach (var reading in readings)
        {
            List<FileProblem> found = [.. reading.Problems, .. reading.Warnings];
            if (reading.Workshop is { } workshop)
            {
                found.AddRange(
                    readings
                        .Where(other => other != reading && other.Workshop?.Slug == workshop.Slug)
                        .Take(1)
                        .Select(other => reading.SlugTakenBy(other.FileName))
                );
                found.AddRange(
                    Cautions
                        .For(workshop, terminal.Time.GetUtcNow())
                        .Select(caution => reading.At(caution.Field, caution.Message, isWarning: true))
                );
                if (MailCapacity.Warning(workshop, terminal.Variable) is { } tooFewMails)
                {
                    found.Add(reading.At("upstream.max_keys", tooFewMails, isWarning: true));
                }

                Summary.Write(asJson ? TextWriter.Null : prose, reading.FileName, workshop, terminal);
                found.AddRange(
                    live
                        ? await new LiveCheck(
                            reading,
                            terminal.Variable,
                            outbound,
                            catalog,
                            prose,
                            terminal.Time
                        ).RunAsync()
                        : []
                );
            }

            foreach (var problem in found.OrderBy(problem => (problem.Line, problem.Column)))
            {
                await prose.WriteLineAsync(problem.ToString());
            }

            all.AddRange(found);
        }

        if (catalog.Failure is { } failure)
        {
            await terminal.Error.WriteLineAsync($"minter: {failure} Prices were not compared with it.");
        }

        var errors = all.Count(problem => !problem.IsWarning);
        if (asJson)
        {
            JsonNode[] workshops =
                errors > 0 ? [] : [.. readings.Select(reading => WorkshopJson.Of(reading.Workshop!))];
            await terminal.Out.WriteLineAsync(
                WorkshopJson.Print(
                    errors > 0 ? WorkshopJson.Of(all)
                    : paths is [var path] && !Directory.Exists(path) ? workshops[0]
                    : new JsonArray(workshops)
                )
            );
        }
        else
        {
            await prose.WriteLineAsync(
                $"{Counted.Of(readings.Count, "file")} checked: {Counted.Of(errors, "error")}, {Counted.Of(all.Count - errors, "warning")}."
            );
        }

        return errors > 0 ? ExitCodes.Failed : 0;
    }

    private static IReadOnlyList<SavedFile> Load(string path) =>
        !Directory.Exists(path) ? [SavedFile.Load(path)]
        : SavedFile.InFolder(path) is { Count: > 0 } files ? files
        : throw new CommandException($"{path} has no .yaml or .yml file. `minter init` writes one.");
}
