namespace Minter.Ledger;

/// <summary>A store cannot answer. The message names which, and is fit to show: it holds no address or secret.</summary>
public sealed class LedgerUnavailableException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Starts a warning of an outage that stops calls. Those of mint mode go straight to the provider.</summary>
    public const string StopsCalls = "Calls through Minter are refused.";

    internal static LedgerUnavailableException TooSlow() => new("Minter's database is too slow to answer.");

    internal static LedgerUnavailableException FromNewerRelease(string finding) =>
        new(
            $"{finding}, which this version of Minter does not know. A newer one has written it. "
                + "Run that version, or restore a backup from before it. Nothing was changed."
        );
}
