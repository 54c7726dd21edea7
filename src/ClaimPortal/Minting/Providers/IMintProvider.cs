using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>
/// A provider's management API. <see cref="MintCapabilities"/> states what each can do, and nothing else is asked of it.
/// Every member throws <see cref="ProviderException"/>.
/// </summary>
internal interface IMintProvider
{
    Task<MadeKey> CreateAsync(string label, MintTerms terms);

    /// <summary>The account's keys, Minter's and others'.</summary>
    /// <param name="subKey">For a provider whose management key cannot ask.</param>
    Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null);

    Task UpdateAsync(string id, MintTerms terms);

    /// <summary>A key that is gone already is no failure. Gives what it had spent, where that could be read first.</summary>
    Task<ProviderUsage?> RemoveAsync(string id);
}

internal sealed record MadeKey(string Id, string Secret)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => Id;
}

internal sealed record ListedKey(string Id, string? Label, ProviderUsage Usage);
