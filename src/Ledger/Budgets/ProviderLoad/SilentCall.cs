namespace Minter.Ledger.ProviderLoad;

/// <summary>A call that the provider has taken, and for which it has sent no output for a while.</summary>
/// <param name="Id">The request id.</param>
/// <param name="Age">How long ago the silence began.</param>
/// <param name="Waited">Less than <paramref name="Age"/> once the caller has given up.</param>
public sealed record SilentCall(string Id, string Model, TimeSpan Age, TimeSpan Waited);
