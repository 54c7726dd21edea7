namespace Minter.Gateway.Errors;

/// <summary>What makes a request dear, where that is not its text.</summary>
/// <param name="Reason">A whole sentence, such as "A PDF is held as if it filled the model's context."</param>
/// <param name="WayOut">Completes "You can …", such as "send its text instead".</param>
internal sealed record DearPart(string Reason, string WayOut)
{
    /// <summary>A further way, which lowers only its estimate.</summary>
    public string? WayToLowerEstimate { get; init; }
}
