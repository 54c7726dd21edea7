using System.Text.RegularExpressions;

namespace Minter.Ledger.Shared;

/// <summary>Puts what Redis or its client says of a failure into words for an organizer. Their own may hold an address.</summary>
internal static partial class RedisFailures
{
    public const string Unreachable = "Minter cannot reach Redis.";
    private const string Denied = "The user in MINTER_REDIS may not use a command or a key that Minter's scripts need.";
    public const string Demoted =
        "The Redis that Minter reached is a replica, and no longer the primary. Minter is connecting anew.";

    private static readonly (string Said, string Meaning)[] Known =
    [
        ("OOM ", "Redis is out of memory."),
        ("READONLY ", Demoted),
        ("MASTERDOWN ", Demoted),
        ("issued to a replica", Demoted),
        ("The user executing the script can't", Denied),
        ("ACL failure in script", Denied),
        ("MISCONF ", "Redis cannot write to its disk, and so takes no writes."),
        ("NOREPLICAS ", "Redis takes no writes while it has too few replicas."),
    ];

    public static string Explain(string said) =>
        Array.Find(Known, known => said.Contains(known.Said, StringComparison.Ordinal)).Meaning
        ?? (
            Forbidden().Match(said) is { Success: true } denied
                ? "The user in MINTER_REDIS may not use "
                    + $"{(denied.Groups[1].Success ? denied.Groups[1].Value.ToUpperInvariant() : "Minter's keys")}. "
                    + "Minter needs INFO, scripts, and the keys that start with minter:."
                : Unreachable
        );

    [GeneratedRegex(@"NOPERM(?:.* the '([a-z|]+)' command)?")]
    private static partial Regex Forbidden();
}
