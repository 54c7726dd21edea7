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

    /// <summary>Only reads. It leaves out what <see cref="ListAsync"/> tells.</summary>
    /// <param name="subKey">For a provider whose management key cannot ask.</param>
    Task<ProviderAccount> ReadAccountAsync(string? subKey = null);

    /// <summary>What a key has spent, just before it is removed. It disables the key first where the provider can.</summary>
    Task<ProviderUsage> ReadLastUsageAsync(string id);

    /// <summary>False if the provider knows no such key of this account's.</summary>
    Task<bool> RemoveAsync(string id);
}

internal sealed record MadeKey(string Id, string Secret)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => Id;
}

internal sealed record ListedKey(string Id, string? Label, ProviderUsage Usage)
{
    public IReadOnlyList<ModelCost> Models { get; init; } = [];
}
