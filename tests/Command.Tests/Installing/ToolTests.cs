using System.Net;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command.Installing;

public sealed partial class ToolTests
{
    [Fact]
    public async Task The_packed_tool_takes_an_organizer_from_an_empty_folder_to_a_claim_and_a_metered_call()
    {
        await using var provider = await ListingProvider.StartAsync();
        using Desk machine = new(),
            desk = new() { Variables = { ["OPENROUTER_API_KEY"] = TestWorkshop.UpstreamKey } };
        var minter = await InstallAsync(machine);

        // A tool finds .NET by itself only in its usual places.
        desk.Variables["DOTNET_ROOT"] = Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory());
        (
            await RunAsync(
                desk,
                minter,
                "init",
                "--name",
                "Tool lab",
                "--provider",
                "openrouter",
                "--base-url",
                provider.BaseUrl,
                "--model",
                "m"
            )
        ).AssertSays(0);
        (await RunAsync(desk, minter, "check", "workshops", "--live")).AssertSays(
            0,
            "The most this can cost: $120.00",
            "output limit honoured"
        );
        using var server = new ChildProcess(desk, minter, "serve", "--urls", Loopback.AnyPort);
        var url = await server.UrlAsync();

        var code = await Forms.RoomCodeAsync(url, "tool-lab", await server.PrintedAsync(@"this once: (\S+)"));
        var keyPage = await Forms.ClaimAsync(url, "tool-lab", code, attendee: 1);
        using var program = Http.Client(url, Forms.KeyOn(keyPage));

        Assert.Equal(HttpStatusCode.OK, (await program.ChatAsync()).StatusCode);
        Assert.Equal(0.00021m, (decimal)(await program.GetAsync("/v1/key").JsonAsync())["spent_usd"]!);
        Assert.Equal(
            "text/css",
            (await program.GetAsync(Style().Match(keyPage).Groups[1].Value)).Content.Headers.ContentType?.MediaType
        );
        (await server.StopAsync()).AssertSays(0);

        using var demo = new ChildProcess(desk, minter, "demo", "--urls", Loopback.AnyPort);
        using var visitor = Http.Client(await demo.UrlAsync(), await demo.PrintedAsync("(mnt_test_[0-9a-f]{48})"));
        Assert.Equal(HttpStatusCode.OK, (await visitor.ChatAsync(await demo.PrintedAsync("-d '(.*)'"))).StatusCode);
        (await demo.StopAsync()).AssertSays(0);
    }

    private static async Task<string> InstallAsync(Desk machine)
    {
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;
        var project = Path.Combine(TestEnvironment.RepositoryRoot, "src", "Minter");
        (
            await RunAsync(
                machine,
                "dotnet",
                "pack",
                project,
                "--no-build",
                "--disable-build-servers",
                "--configuration",
                configuration,
                "--output",
                machine.PathOf("package")
            )
        ).AssertSays(0);
        (
            await RunAsync(
                machine,
                "dotnet",
                "tool",
                "install",
                "minter",
                "--source",
                machine.PathOf("package"),
                "--tool-path",
                machine.PathOf("tools")
            )
        ).AssertSays(0);
        return machine.PathOf("tools/minter");
    }

    private static async Task<Ended> RunAsync(Desk desk, string program, params string[] args)
    {
        using var process = new ChildProcess(desk, program, args);
        return await process.EndAsync();
    }

    [GeneratedRegex("href=\"([^\"]*\\.css[^\"]*)\"")]
    private static partial Regex Style();
}
