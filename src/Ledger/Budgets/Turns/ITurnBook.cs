namespace Minter.Ledger.Turns;

/// <summary>The latest turn of each of a key's latest conversations. Any may be forgotten, which only makes a hold larger.</summary>
public interface ITurnBook
{
    const int KeptPerKey = 32;

    /// <summary>A provider can put another model behind the same id, so a count does not stay true for ever.</summary>
    static readonly TimeSpan Life = TimeSpan.FromDays(1);

    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    ValueTask<Turn[]> RecallAsync(KeyIdentity key);

    /// <summary>Every node can recall it once a settlement that is begun afterwards has ended.</summary>
    /// <param name="continued">An earlier turn that this one takes the place of.</param>
    void Remember(KeyIdentity key, Turn turn, Turn? continued);
}
