namespace Minter.Ledger;

/// <summary>A store cannot answer. The message names which, and is fit to show: it holds no address or secret.</summary>
public sealed class LedgerUnavailableException(string message, Exception? cause = null) : Exception(message, cause);
