using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Minter.Commands;
using Minter.Hosting;
using Minter.Ledger;
using Minter.Ledger.Sql;

namespace Minter.Serving;

internal static class ServeCommand
{
    public static Command Create(Terminal terminal)
    {
        var workshops = new Option<string>("--workshops")
        {
            Description = "The folder of workshop files; saved changes apply within seconds",
            HelpName = "DIR",
            DefaultValueFactory = _ => Folders.Workshops,
        };
        var data = Folders.DataOption();
        var urls = ListenAddresses.Option();
        var command = new Command(
            "serve",
            "Serve the gateway, the claim pages and the dashboard. Settings and provider keys come from the environment."
        )
        {
            workshops,
            data,
            urls,
        };
        command.SetAction(
            (parsed, _) =>
                RunAsync(
                    parsed.GetRequiredValue(workshops),
                    parsed.GetRequiredValue(data),
                    parsed.GetRequiredValue(urls),
                    parsed.GetResult(urls)!.Implicit,
                    terminal
                )
        );
        return command;
    }

    private static async Task<int> RunAsync(string folder, string data, string urls, bool isDefault, Terminal terminal)
    {
        var environment = new EnvironmentSettings(terminal, data);
        urls = (isDefault ? environment.Urls : null) ?? urls;
        LedgerSetup.WarmUp(environment.Ledger.IsShared);
        var catalog = new WorkshopCatalog();
        var files = new ServedFiles(folder, catalog, new UpstreamKeys(terminal.Variable), terminal.Time);
        LoadFirst(files, folder, catalog, terminal);

        var secrets = NodeSecrets.Load(terminal, environment.Ledger);
        await using var node = await Node.StartAsync(environment.ForNode(urls, secrets), catalog, terminal, builder =>
            builder.Services.AddHostedService(services => new ReloadService(
                files,
                catalog,
                new(catalog, services.GetRequiredService<FileHistory>()),
                terminal.Time,
                services.GetRequiredService<ILogger<ReloadService>>()
            ))
        );
        var stated = environment.PublicUrl
            ?? await ServerSetting.ReadAsync(node.App.Services.GetRequiredService<Database>(), ServerSetting.PublicUrl);
        Greet(node, environment, stated, catalog, secrets, terminal);
        return await node.RunUntilStoppedAsync();
    }

    // One bad file must not keep the others from coming back after a restart; with nothing to serve, starting would only hide the cause.
    private static void LoadFirst(ServedFiles files, string folder, WorkshopCatalog catalog, Terminal terminal)
    {
        if (!Directory.Exists(folder))
        {
            throw new CommandException(
                File.Exists(folder)
                    ? $"{folder} is a file. Give --workshops the folder that holds it."
                    : $"There is no folder {folder}. Write a workshop file with `minter init`, or name your folder with --workshops."
            );
        }

        files.Poll();
        if (catalog.Problems.Count > 0 && !files.CanServeAny)
        {
            throw new CommandException(string.Join($"{Environment.NewLine}minter: ", catalog.Problems));
        }

        if (catalog.All.Count == 0)
        {
            terminal.Error.WriteLine(
                $"minter: {folder} has no .yaml or .yml file yet. One that is saved there is served within seconds."
            );
        }
    }

    private static void Greet(
        Node node,
        EnvironmentSettings environment,
        string? stated,
        WorkshopCatalog catalog,
        NodeSecrets secrets,
        Terminal terminal
    )
    {
        var url = environment.PublicUrl ?? node.LocalUrl;
        var output = terminal.Out;
        if (environment.Outbound.Warning is { } warning)
        {
            terminal.Error.WriteLine($"minter: {warning}");
        }
        if (secrets.NewAdminKey is { } key)
        {
            output.WriteLine($"Your admin key, shown only this once: {key}");
            secrets.KeepAdminKeyHash();
        }

        output.WriteLine($"Dashboard: {url}/admin");
        foreach (var workshop in catalog.All.OrderBy(workshop => workshop.Slug, StringComparer.Ordinal))
        {
            output.WriteLine($"{workshop.Name}: {stated ?? url}/w/{workshop.Slug}");
        }

        output.WriteLine($"Listening on {string.Join(" and ", node.App.Urls)}");
    }
}
