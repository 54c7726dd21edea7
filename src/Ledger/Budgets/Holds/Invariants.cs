using Microsoft.Extensions.Logging;

namespace Minter.Ledger.Holds;

/// <summary>
/// What must be true of money before and after each step, unless Minter has a fault. A hold is checked before anything is stored,
/// and refused. A settlement is checked after it is stored, and only logged, since the provider has billed by then.
/// </summary>
internal sealed partial class Invariants(ILogger logger)
{
    /// <summary>What <c>hold.lua</c> gives in place of a verdict, and <c>settle.lua</c> in place of what the key has left.</summary>
    public const long Broken = -3;

    /// <summary>A negative cost would make room under the cap.</summary>
    public void RequireCosts(HoldRequest request)
    {
        if (request is not { FixedNanos: >= 0, NanosPerOutputToken: >= 0, WantedOutputTokens: >= 0 })
        {
            throw RefuseHold(request);
        }
    }

    public LedgerUnavailableException RefuseHold(HoldRequest request)
    {
        LogUnsoundHold(request.Id, request.Workshop.Slug);
        return new("Minter found a fault in its own sums for this request.");
    }

    [LoggerMessage(
        121,
        LogLevel.Critical,
        "A balance of {Workshop} is below zero after {Request}. Run `minter audit`, and report this."
    )]
    public partial void ReportNegativeBalance(string request, string workshop);

    [LoggerMessage(
        120,
        LogLevel.Critical,
        "{Request} of {Workshop} was refused: its hold is too small or passes a limit. Report this."
    )]
    private partial void LogUnsoundHold(string request, string workshop);
}
