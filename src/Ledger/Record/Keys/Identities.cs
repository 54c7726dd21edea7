using System.Collections.Concurrent;

namespace Minter.Ledger.Keys;

/// <summary>Whose a secret is or was, for two secrets of each key. Whether it still works is decided by every hold.</summary>
internal sealed class Identities
{
    private readonly ConcurrentDictionary<string, KeyIdentity> _bySecret = new();
    private readonly Dictionary<string, (string? Earlier, string? Later)> _byKey = [];

    public KeyIdentity? Find(string secretHash) => _bySecret.GetValueOrDefault(secretHash);

    /// <summary>Takes the place of the key's secret that was added before the last.</summary>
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
