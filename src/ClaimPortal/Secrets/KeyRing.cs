using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Secrets;

/// <summary>
/// Keeps Data Protection's key in the database, encrypted under MINTER_SECRET. Each secret has one key, made once under
/// a lock, so nodes cannot disagree. A changed secret starts a new key and leaves the old one for when it is changed back.
/// </summary>
internal sealed class KeyRing(
    Database database,
    IKeyManager manager,
    KeyRing.Repository repository,
    PortalOptions options
)
{
    private const int NonceBytes = 12;
    private const int TagBytes = 16;

    private readonly AsyncLock _loading = new();
    private Task? _loaded;

    public string Id { get; } = Convert.ToHexStringLower(Derive(options, "key ring id"), 0, 8);

    /// <summary>A hash for text that is short enough to be guessed from a plain one. It tells nothing without the secret.</summary>
    public static string Fingerprint(PortalOptions options, string purpose, string text) =>
        Convert.ToHexStringLower(HMACSHA256.HashData(Derive(options, purpose), Encoding.UTF8.GetBytes(text)));

    /// <summary>
    /// Await it before anything is protected. Data Protection reads synchronously, so it is only ever served from
    /// memory.
    /// </summary>
    public async Task LoadAsync()
    {
        if (_loaded is not { IsCompletedSuccessfully: true })
        {
            // Callers share one attempt, so that in an outage they do not each wait for a timeout of their own.
            using (await _loading.EnterAsync())
            {
                _loaded = _loaded is null or { IsFaulted: true } ? ReadOrCreateAsync() : _loaded;
            }

            await _loaded;
        }
    }

    private static byte[] Derive(PortalOptions options, string purpose) =>
        HKDF.DeriveKey(
            HashAlgorithmName.SHA256,
            Encoding.UTF8.GetBytes(options.Secret),
            32,
            info: Encoding.UTF8.GetBytes($"minter {purpose}")
        );

    private async Task ReadOrCreateAsync()
    {
        var row = await database.ReadAsync(FindAsync)
            ?? await database.WriteAsync("key ring", async db => await FindAsync(db) ?? db.Add(Create()).Entity);
        var plain = new byte[row.Sealed.Length - NonceBytes - TagBytes];
        using var aes = Cipher();
        aes.Decrypt(
            row.Sealed.AsSpan(0, NonceBytes),
            row.Sealed.AsSpan(NonceBytes + TagBytes),
            row.Sealed.AsSpan(NonceBytes, TagBytes),
            plain
        );
        repository.Loaded = XElement.Parse(Encoding.UTF8.GetString(plain));
    }

    private Task<KeyRingRow?> FindAsync(LedgerDb db) => db.Set<KeyRingRow>().FirstOrDefaultAsync(row => row.Id == Id);

    private KeyRingRow Create()
    {
        // The key never expires. A successor would be stored under the same secret, so rotation would add no protection.
        manager.CreateNewKey(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddYears(1000));
        var plain = Encoding.UTF8.GetBytes(repository.Created!.ToString());
        var box = RandomNumberGenerator.GetBytes(NonceBytes + TagBytes + plain.Length);
        using var aes = Cipher();
        aes.Encrypt(
            box.AsSpan(0, NonceBytes),
            plain,
            box.AsSpan(NonceBytes + TagBytes),
            box.AsSpan(NonceBytes, TagBytes)
        );
        return new() { Id = Id, Sealed = box };
    }

    private AesGcm Cipher() => new(Derive(options, "key ring"), TagBytes);

    internal sealed class Repository : IXmlRepository
    {
        public XElement? Created { get; private set; }

        public XElement? Loaded { get; set; }

        public IReadOnlyCollection<XElement> GetAllElements() =>
            [new(Loaded ?? throw new InvalidOperationException("KeyRing.LoadAsync has not been awaited."))];

        public void StoreElement(XElement element, string friendlyName) => Created = element;
    }
}
