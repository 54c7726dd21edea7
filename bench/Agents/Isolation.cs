using System.Net.NetworkInformation;

namespace Minter.Bench.Agents;

/// <summary>The agents call their vendors, so they run only where there is no network but loopback, with Minter beside them.</summary>
public static class Isolation
{
    public static bool IsInForce =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .All(link =>
                link.NetworkInterfaceType == NetworkInterfaceType.Loopback
                || link.OperationalStatus == OperationalStatus.Down
            );

    /// <summary>Installs the pinned agents, and runs this program again in a network namespace of its own. Gives what it printed.</summary>
    public static async Task<Ended> RunAsync(params string[] args)
    {
        await NodePackages.InAsync("agents");
        using var inside = new RunningProgram(
            TestEnvironment.RepositoryRoot,
            [],
            "unshare",
            [
                Environment.IsPrivilegedProcess ? "--net" : "-rn",
                "sh",
                "-c",
                "PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec dotnet \"$@\"",
                "sh",
                typeof(Isolation).Assembly.Location,
                "--inside",
                .. args,
            ]
        );
        return await inside.EndAsync();
    }
}
