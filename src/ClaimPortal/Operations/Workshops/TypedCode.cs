using System.Security.Cryptography;
using System.Text;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Codes that people read from one screen and type on another.</summary>
internal static class TypedCode
{
    // No vowels, so no words; and none of 0 O 1 I L, which look alike.
    private const string Alphabet = "23456789BCDFGHJKMNPQRSTVWXYZ";

    /// <summary>Groups of four characters, of 19 bits each.</summary>
    public static string Create(int groups) =>
        string.Join('-', Enumerable.Range(0, groups).Select(_ => RandomNumberGenerator.GetString(Alphabet, 4)));

    /// <summary>Without case, spaces and dashes.</summary>
    public static string Plain(string typed) => string.Concat(typed.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    public static bool Matches(string typed, string code) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(Plain(typed)),
            Encoding.UTF8.GetBytes(Plain(code))
        );
}
