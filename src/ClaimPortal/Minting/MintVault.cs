using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting;

/// <summary>Keeps a provider's secret, which the provider shows only once.</summary>
internal sealed class MintVault(IDataProtectionProvider protection, KeyRing ring)
{
    /// <summary>Await it before making a key, so that sealing its secret cannot fail afterwards.</summary>
    public Task PrepareAsync() => ring.LoadAsync();

    public string Seal(string keyId, string secret) => For(keyId).Protect(secret);

    /// <summary>Null where it is not kept, or was sealed under another MINTER_SECRET.</summary>
    public async Task<string?> OpenAsync(MintedKey minted)
    {
        await PrepareAsync();
        try
        {
            return minted.SealedSecret is { } box ? For(minted.KeyId).Unprotect(box) : null;
        }
        catch (CryptographicException)
        {
            return null;
        }
    }

    private IDataProtector For(string keyId) => protection.CreateProtector("minted key", keyId);
}
