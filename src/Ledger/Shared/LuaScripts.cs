using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace Minter.Ledger.Shared;

internal static class LuaScripts
{
    public static string Hold { get; } = Load("hold");

    [SuppressMessage("Security", "CA5350", Justification = "Redis names a script by its SHA-1.")]
    public static byte[] HoldHash { get; } = SHA1.HashData(Encoding.UTF8.GetBytes(Hold));

    public static string Settle { get; } = Load("charge", "settle");

    public static string Leases { get; } = Load("charge", "leases");

    public static string Recovery { get; } = Load("recovery");

    public static string Publish { get; } = Load("publish");

    private static string Load(params string[] parts) => string.Concat(parts.Prepend("balance").Select(part =>
    {
        using var reader = new StreamReader(typeof(LuaScripts).Assembly.GetManifestResourceStream($"{part}.lua")!);
        return reader.ReadToEnd();
    }));
}
