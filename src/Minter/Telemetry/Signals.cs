namespace Minter.Telemetry;

/// <summary>The sources that are exported. The framework's own HTTP spans are not among them: they carry whole addresses.</summary>
internal static class Signals
{
    public const string Gateway = "Minter.Gateway";
    public const string Ledger = "Minter.Ledger";

    public static string[] Meters => [Gateway, Ledger, "System.Runtime"];
}
