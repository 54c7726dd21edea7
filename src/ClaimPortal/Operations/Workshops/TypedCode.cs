using System.Security.Cryptography;
using System.Text;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Codes that people read from one screen and type on another.</summary>
internal static class TypedCode
{
    // No vowels, so no words; and none of 0 O Q D, 1 I L, 2 Z, 5 S, 6 G, 8 B or U V, which look alike from the back row.
    private const string Alphabet = "3479CFHJKMNPRTWXY";

    /// <summary>Groups of four characters, of 16 bits each.</summary>
    public static string Create(int groups) => Grouped(RandomNumberGenerator.GetString(Alphabet, groups * 4));

    /// <summary>The same code for the same secret, which needs two bytes for each character.</summary>
    public static string From(byte[] secret, int groups) =>
        Grouped(
            secret.Chunk(2).Take(groups * 4).Select(pair => Alphabet[((pair[0] << 8) | pair[1]) % Alphabet.Length])
        );

    /// <summary>Without case, spaces and dashes.</summary>
    public static string Plain(string typed) => string.Concat(typed.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    public static bool Matches(string typed, string code) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(Plain(typed)),
            Encoding.UTF8.GetBytes(Plain(code))
        );

    private static string Grouped(IEnumerable<char> letters) =>
        string.Join('-', letters.Chunk(4).Select(group => new string(group)));
}
