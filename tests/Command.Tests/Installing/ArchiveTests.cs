using System.Net;
using System.Runtime.InteropServices;

namespace Minter.Tests.Command.Installing;

[Collection(nameof(BuiltArchive))]
public sealed class ArchiveTests(BuiltArchive archive)
{
    /// <summary>Takes .NET, ICU and the time zones out of sight, and then runs its arguments.</summary>
    private const string Hide = """
        for folder in "$0" /usr/share/zoneinfo; do [ ! -d "$folder" ] || mount -t tmpfs none "$folder" || exit; done
        for file in /usr/lib/*/libicu*.so.*.*; do [ ! -f "$file" ] || mount --bind /dev/null "$file" || exit; done
        exec "$@"
        """;

    private static readonly string Dotnet = Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory());

    [Fact]
    public async Task The_archive_takes_a_speaker_without_dotnet_to_a_claim_and_a_metered_call()
    {
        await using var provider = await ListingProvider.StartAsync();
        using var desk = new Desk();
        await archive.UnpackAsync(desk);

        string[] hidden = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c", Hide, Dotnet];

        string[] minter = [.. hidden, "env", "-i", $"HOME={desk.Folder}", "./minter"];
        desk.Save(".env", $"OPENROUTER_API_KEY={TestWorkshop.UpstreamKey}\n");

        string[] init =
        [
            "init",
            "--name",
            "Café lab",
            "--provider",
            "openrouter",
            "--base-url",
            provider.BaseUrl,
            "--model",
            "m",
        ];
        (
            await ChildProcess.RunAsync(
                desk,
                [.. minter, .. init, "--ends-at", "15 May 2130 17:00", "--time-zone", "Europe/Berlin"]
            )
        ).AssertSays(0);
        (await ChildProcess.RunAsync(desk, [.. minter, "check", "--live"])).AssertSays(
            0,
            "2130-05-15 17:30 +02:00",
            "output limit honoured"
        );

        using var server = new ChildProcess(desk, minter[0], [.. minter[1..], "serve", "--urls", Loopback.AnyPort]);
        var url = await server.UrlAsync();
        var code = await Forms.RoomCodeAsync(url, "cafe-lab", await server.PrintedAsync(@"this once: (\S+)"));
        using var program = Http.Client(url, Forms.KeyOn(await Forms.ClaimAsync(url, "cafe-lab", code, attendee: 1)));
        Assert.Equal(HttpStatusCode.OK, (await program.ChatAsync()).StatusCode);
        Assert.Equal(0.00021m, (decimal)(await program.GetAsync("/v1/key").JsonAsync())["spent_usd"]!);

        var loaded = await File.ReadAllLinesAsync($"/proc/{server.Id}/maps");
        Assert.Contains(loaded, line => line.EndsWith("/minter", StringComparison.Ordinal));
        Assert.DoesNotContain(loaded, line =>
            line.Contains(Dotnet, StringComparison.Ordinal) || line.Contains("libicu", StringComparison.Ordinal)
        );
        (await server.StopAsync()).AssertSays(0);
    }
}
