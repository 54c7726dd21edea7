using System.Security.Cryptography;
using System.Text;

namespace Minter.Ledger.Keys;

/// <summary>Makes secrets, and the hash and mask that are kept in their place.</summary>
public static class KeySecret
{
    public const string DefaultPrefix = "mnt";

    /// <summary>Longer text is no key of Minter's or of a provider's.</summary>
    public const int MaxLength = 256;

    /// <summary>As in <c>mnt_live_</c> and 48 hex digits.</summary>
    public static string Create(string prefix, string kind) =>
        $"{prefix}_{kind}_{RandomNumberGenerator.GetHexString(48, lowercase: true)}";

    /// <summary>SHA-256, in lower-case hex.</summary>
    public static string Hash(ReadOnlySpan<char> secret)
    {
        Span<byte> bytes = secret.Length <= MaxLength ? stackalloc byte[MaxLength * 3] : new byte[secret.Length * 3];
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(bytes[..Encoding.UTF8.GetBytes(secret, bytes)], hash);
        return Convert.ToHexStringLower(hash);
    }

    /// <summary>Enough to tell keys apart, as in <c>mnt_live_…9f3a</c>.</summary>
    public static string Mask(string secret) =>
        secret.Length < 24
            ? "…"
            : $"{secret[..Math.Min(secret.LastIndexOfAny(['_', '-']) + 1, Math.Min(14, secret.Length - 20))]}…{secret[^4..]}";
}
