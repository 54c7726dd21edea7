using Microsoft.Extensions.Caching.Memory;
using Minter.Ledger.Turns;

namespace Minter.Ledger.Embedded;

internal sealed class LocalTurns : ITurnBook, IDisposable
{
    private const int MaxBytes = 32 << 20;

    private readonly MemoryCache _byKey = new(new MemoryCacheOptions { SizeLimit = MaxBytes });
    private readonly Lock _gate = new();

    public ValueTask<Turn[]> RecallAsync(KeyIdentity key) => new(Of(key));

    public void Remember(KeyIdentity key, Turn turn, Turn? continued)
    {
        lock (_gate)
        {
            Turn[] turns = [turn, .. Of(key).Where(other => other != continued).Take(ITurnBook.KeptPerKey - 1)];
            _byKey.Set(key.KeyId, turns, new MemoryCacheEntryOptions { Size = turns.Sum(kept => kept.Packed.Length) });
        }
    }

    public void Dispose() => _byKey.Dispose();

    private Turn[] Of(KeyIdentity key) => _byKey.Get<Turn[]>(key.KeyId) ?? [];
}
