namespace Minter.Ledger.Workshops;

/// <summary>Finds providers' keys, which stand in the environment and never in a file.</summary>
public sealed class UpstreamKeys(Func<string, string?> readVariable)
{
    /// <summary>Null when the variable is unset or blank.</summary>
    public string? For(Upstream upstream) =>
        readVariable(upstream.ApiKeyEnv)?.Trim() is { Length: > 0 } key ? key : null;
}
