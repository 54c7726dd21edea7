using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace Minter.Ledger.Shared;

internal sealed class Script
{
    public const string Sent = "sent";
    public const string Running = "running";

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

    public static Script Status { get; } = new("status");

    public static Script Recovery { get; } = new("recovery");

    public static Script Inherit { get; } = new("inherit");

    public static Script Publish { get; } = new("publish");

    public static Script Provider { get; } = new("provider") { MoreKeys = [Sent, Running, "waiting-nodes", "placed"] };

    /// <summary>The names of the workshop's keys that it uses after the usual three.</summary>
    public IReadOnlyList<string> MoreKeys { get; private init; } = [];

    public string Text { get; }

    public byte[] Hash { get; }
}
