using System.CommandLine;
using System.Security.Cryptography;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal;
using Minter.ClaimPortal.RoomCodes;
using Minter.Commands;
using Minter.Hosting;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Demo;

/// <summary>
/// The real gateway and portal before a simulated provider. It touches no real store or provider key, and leaves
/// nothing behind.
/// </summary>
internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var urls = ListenAddresses.Option();
        var empty = new Option<bool>("--empty") { Description = "Leave out the simulated class" };
        var command = new Command(
            "demo",
            "Try everything with a simulated provider and a sample workshop. Needs no account, server or setting."
        )
        {
            urls,
            empty,
        };
        command.SetAction(
            async (parsed, _) =>
            {
                var data = Directory.CreateTempSubdirectory("minter-demo-");
                try
                {
                    return await RunAsync(
                        parsed.GetRequiredValue(urls),
                        parsed.GetValue(empty),
                        data.FullName,
                        terminal
                    );
                }
                finally
                {
                    data.Delete(recursive: true);
                }
            }
        );
        return command;
    }

    private static async Task<int> RunAsync(string urls, bool isEmpty, string data, Terminal terminal)
    {
        LedgerSetup.WarmUp(isShared: false);
        await using var provider = await SimulatedProvider.StartAsync(
            terminal.Time,
            wordDelay: TimeSpan.FromMilliseconds(15)
        );
        var catalog = new WorkshopCatalog();
        var workshop = SampleWorkshop(provider.BaseUrl);
        catalog.Replace([workshop]);

        var adminKey = terminal.Variable("MINTER_ADMIN_KEY") ?? KeySecret.Create(KeySecret.DefaultPrefix, "admin");
        var settings = new MinterSettings
        {
            Urls = urls,
            Ledger = new() { DataDirectory = data, TestKeys = true },
            Portal = new()
            {
                AdminKeyHash = KeySecret.Hash(adminKey),
                Secret = RandomNumberGenerator.GetHexString(64),
                IsDemo = true,
                ReadVariable = _ => null,
            },
            ShutdownTimeout = TimeSpan.FromSeconds(5),
            ReadVariable = _ => null,
        };
        await using var node = await Node.StartAsync(settings, catalog, terminal);
        var services = node.App.Services;
        var key = await services
            .GetRequiredService<KeyBook>()
            .ChangeAsync(workshop, keys => keys.TryIssueAsync("Demo key"));
        var code = await services.GetRequiredService<RoomCodeBook>().CodeAsync(workshop);
        var signIn = services.GetRequiredService<OrganizerLink>().Create($"/admin/w/{workshop.Slug}");
        await terminal.Out.WriteLineAsync(
            $$"""
            Minter is running with a simulated provider. Nothing is billed, and nothing is kept after Ctrl+C.

              Claim a key   {{node.LocalUrl}}/w/{{workshop.Slug}}?code={{code}}
              Room code     {{code}}
              Sign in once  {{node.LocalUrl}}{{signIn}}
              Dashboard     {{node.LocalUrl}}/admin
              Admin key     {{(
                terminal.Variable("MINTER_ADMIN_KEY") is null ? adminKey : "the one in MINTER_ADMIN_KEY"
            )}}
              Base URL      {{node.LocalUrl}}/v1
              A ready key   {{key!.Secret}}

            curl {{node.LocalUrl}}/v1/chat/completions -H "Authorization: Bearer {{key.Secret}}" -H "Content-Type: application/json" -d '{"model":"sim-small","messages":[{"role":"user","content":"Hello!"}]}'

            Listening on {{string.Join(" and ", node.App.Urls)}}
            """
        );
        using var attendees = new SimulatedClass(node.LocalUrl, workshop.Slug, code, terminal.Time);
        var lesson = isEmpty ? Task.CompletedTask : attendees.RunAsync(node.App.Lifetime.ApplicationStopping);
        var exitCode = await node.RunUntilStoppedAsync();
        await lesson;
        return exitCode;
    }

    public static Workshop SampleWorkshop(string baseUrl)
    {
        using var file = new StreamReader(typeof(DemoCommand).Assembly.GetManifestResourceStream("demo.yaml")!);
        var workshop = WorkshopReader.Parse(file.ReadToEnd(), "demo.yaml").Workshop!;
        return workshop with { Upstream = workshop.Upstream with { BaseUrl = baseUrl } };
    }
}
