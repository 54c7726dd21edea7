using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace Minter.Ledger.Shared;

internal sealed class Script
{
    [SuppressMessage("Security", "CA5350", Justification = "Redis names a script by its SHA-1.")]
    private Script(params string[] parts)
    {
        Text = string.Concat(
            parts
                .Prepend("balance")
                .Select(part =>
                {
                    using var reader = new StreamReader(
                        typeof(Script).Assembly.GetManifestResourceStream($"{part}.lua")!
                    );
                    return ScriptNames.Resolve(reader.ReadToEnd());
                })
        );
        Hash = SHA1.HashData(Encoding.UTF8.GetBytes(Text));
    }

    public static Script Hold { get; } = new("hold");

    public static Script Settle { get; } = new("charge", "settle");

    public static Script Leases { get; } = new("charge", "leases");

    public static Script Recovery { get; } = new("recovery");

    public static Script Publish { get; } = new("publish");

    public string Text { get; }

    public byte[] Hash { get; }
}
