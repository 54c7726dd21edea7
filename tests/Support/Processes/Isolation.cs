using System.Net.NetworkInformation;

namespace Minter.Tests.Support;

/// <summary>Other people's programs call their vendors, so they run only under <c>scripts/offline</c>, with Minter beside them.</summary>
public static class Isolation
{
    private static bool IsInForce =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .All(link =>
                link.NetworkInterfaceType == NetworkInterfaceType.Loopback
                || link.OperationalStatus == OperationalStatus.Down
            );

    /// <summary>Starts a program with an empty environment, apart from its home, a plain path and these variables.</summary>
    /// <param name="variables">Each as <c>NAME=VALUE</c>.</param>
    public static RunningProgram Start(string folder, string home, string[] variables, params string[] command) =>
        IsInForce
            ? new(folder, [], "env", ["-i", $"HOME={home}", "PATH=/usr/bin:/bin", .. variables, .. command])
            : throw new InvalidOperationException(
                $"{command[0]} runs only in a network namespace with nothing but loopback."
            );
}
