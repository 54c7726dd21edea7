using System.Collections.Concurrent;

namespace Minter.Ledger.Keys;

/// <summary>Finds a key by its present or its previous secret. Every hold checks whether the secret still works.</summary>
internal sealed class Identities
{
    private readonly ConcurrentDictionary<string, KeyIdentity> _bySecret = new();
    private readonly Dictionary<string, (string? Earlier, string? Later)> _byKey = [];

    public KeyIdentity? Find(string secretHash) => _bySecret.GetValueOrDefault(secretHash);

    /// <summary>Only the two secrets of a key that were added last are kept.</summary>
    public KeyIdentity Add(KeyIdentity identity)
    {
        lock (_byKey)
        {
            if (_bySecret.TryAdd(identity.SecretHash, identity))
            {
                var (earlier, later) = _byKey.GetValueOrDefault(identity.KeyId);
                _byKey[identity.KeyId] = (later, identity.SecretHash);
                _bySecret.TryRemove(earlier ?? "", out _);
            }
        }

        return identity;
    }
}
