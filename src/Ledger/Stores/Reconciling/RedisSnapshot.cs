using Minter.Ledger.Holds;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;
using StackExchange.Redis;

namespace Minter.Ledger.Reconciling;

/// <summary>A workshop's balances, holds and waiting usage rows at one instant.</summary>
internal sealed record RedisSnapshot(
    bool IsOpen,
    Dictionary<string, Balance> Balances,
    List<Hold> Holds,
    List<UsageRow> WaitingRows
)
{
    public static async Task<RedisSnapshot> TakeAsync(RedisWorkshop redis)
    {
        var together = redis.Db.CreateTransaction();
        var state = together.HashGetAllAsync(redis.State);
        var holds = together.HashGetAllAsync(redis.Holds);
        var usage = together.StreamRangeAsync(redis.Usage);
        await RedisLink.Guard(together.ExecuteAsync());
        var fields = (await state).ToDictionary(field => field.Name.ToString(), field => field.Value);
        return new(
            fields.ContainsKey(StateField.Open),
            fields
                .Where(field =>
                    field.Key == StateField.Pool
                    || field.Key.StartsWith(StateField.KeyBalance, StringComparison.Ordinal)
                )
                .ToDictionary(
                    field =>
                        field.Key == StateField.Pool
                            ? UsageTotals.WholeWorkshop
                            : field.Key[StateField.KeyBalance.Length..],
                    field => RedisWorkshop.ReadBalance(field.Value)
                ),
            [
                .. (await holds)
                    .Select(field => ReadOpenHold(field.Name.ToString(), redis.Slug, field.Value))
                    .OfType<Hold>()
                    .Select(hold =>
                        hold with
                        {
                            KeyReliefNanos = ReliefIn(fields, StateField.KeyEstimate + hold.KeyId, hold),
                            GroupReliefNanos = ReliefIn(fields, StateField.GroupEstimate + hold.GroupName, hold),
                        }
                    ),
            ],
            [.. (await usage).Select(redis.ReadRow)]
        );
    }

    /// <summary>A workshop that is not open has no balances in force; they are rebuilt before its next call.</summary>
    public IEnumerable<string> DifferencesFrom(IEnumerable<BalanceRow> computed)
    {
        var expected = computed.ToDictionary(row => row.KeyId);
        var heldIn = (
            from hold in Holds
            from place in new (string Owner, long Window, long Relief)[]
            {
                (UsageTotals.WholeWorkshop, hold.WorkshopWindow, 0),
                (hold.KeyId, hold.KeyWindow, hold.KeyReliefNanos),
                (GroupRow.AccountPrefix + hold.GroupName, hold.GroupWindow, hold.GroupReliefNanos),
            }
            select (Place: (place.Owner, place.Window), AmountNanos: hold.AmountNanos - place.Relief)
        ).ToLookup(held => held.Place, held => held.AmountNanos);
        foreach (var keyId in IsOpen ? expected.Keys.Union(Balances.Keys) : [])
        {
            var balance = Balances.GetValueOrDefault(keyId);
            var row = expected.GetValueOrDefault(keyId);
            var spent = row?.WindowId >= balance.Window ? row.WindowSpentNanos : 0;
            if (spent != balance.SpentNanos)
            {
                yield return $"{Reconciliation.Owner(keyId)}: Redis has {balance.SpentNanos} nano-dollars spent, "
                    + $"and the usage rows give {spent}.";
            }

            var held = heldIn[(keyId, balance.Window)].Sum();
            if (held != balance.HeldNanos)
            {
                yield return $"{Reconciliation.Owner(keyId)}: Redis has {balance.HeldNanos} nano-dollars held, "
                    + $"and its open holds give {held}.";
            }
        }
    }

    private static long ReliefIn(Dictionary<string, RedisValue> fields, string name, Hold hold)
    {
        var packed = new Unpacker((byte[]?)fields.GetValueOrDefault(name));
        return !packed.IsAtEnd && packed.Number() is var relief && packed.Text() == hold.Id ? relief : 0;
    }

    private static Hold? ReadOpenHold(string id, string slug, byte[]? bytes)
    {
        var packed = new Unpacker(bytes);
        return packed.Number() > 0 ? packed.ReadHold(id, slug) : null;
    }
}
