using System.Security.Cryptography;
using System.Text;

namespace Minter.ClaimPortal;

public sealed class PortalOptions
{
    /// <summary>The SHA-256 of the root admin key, as <c>KeySecret.Hash</c> gives it.</summary>
    public required string AdminKeyHash { get; init; }

    /// <summary>Protects stored keys and cookies. It is the same on every node.</summary>
    public required string Secret { get; init; }

    /// <summary>Where attendees reach Minter, with no slash at the end. Null takes it from the dashboard, or from each request.</summary>
    public string? PublicUrl { get; init; }

    public bool IsDemo { get; init; }

    /// <summary>Reads the sign-in settings.</summary>
    public required Func<string, string?> ReadVariable { get; init; }

    /// <summary>Trimmed. Null where the variable is unset or blank.</summary>
    internal string? Variable(string name) => ReadVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    internal bool IsRootKey(string secret) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(KeySecret.Hash(secret)),
            Encoding.UTF8.GetBytes(AdminKeyHash)
        );
}
