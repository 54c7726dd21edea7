namespace Minter.Ledger.Minting;

/// <summary>Where the account at the provider would stop attendees whose keys still have money.</summary>
public static class AccountWarnings
{
    /// <summary>Each with the field of the provider's block that it is about.</summary>
    /// <param name="spentNanos">What is spent of the cap already. The account's balance need cover only the rest.</param>
    public static IEnumerable<(string Field, string Message)> For(
        Workshop workshop,
        ProviderAccount account,
        long spentNanos
    )
    {
        var can = MintCapabilities.Of(workshop)!;
        var provider = can.Provider.Title;
        if (AboutMoney(workshop, account, workshop.CapNanos - spentNanos) is { } money)
        {
            yield return money;
        }

        var room = workshop.RoomSize ?? 0;
        foreach (var (index, model) in workshop.Models.Index())
        {
            if (account.RequestsPerMinute.TryGetValue(model.Id, out var allowed) && allowed < room)
            {
                yield return (
                    $"models[{index}].id",
                    $"{provider} allows the whole account {allowed} requests a minute to {model.Id}, which is less than one for each of "
                        + $"{room} keys. Choose a model with a higher limit, or ask {provider} to raise it."
                );
            }
        }

        if (can.MaxLiveKeys is { } most && account.OtherKeys > 0 && most - account.OtherKeys < Math.Min(room, most))
        {
            yield return (
                "max_keys",
                $"The account has {account.OtherKeys} of the {most} unexpired keys that {provider} allows, "
                    + $"so only {Math.Max(0, most - account.OtherKeys)} more can be made. Delete some there."
            );
        }
    }

    private static (string, string)? AboutMoney(Workshop workshop, ProviderAccount account, long unspentNanos)
    {
        var provider = workshop.Upstream.Preset.Title;
        var inDiem = workshop.PaysInDiem;
        var (usable, other) = inDiem
            ? (account.DiemNanos, account.BalanceNanos)
            : (account.BalanceNanos, account.DiemNanos);
        if (usable is not { } balance || balance >= unspentNanos)
        {
            return account.IsBlocked
                ? ("api_key_env", $"{provider} says that the account cannot call models now. See its dashboard.")
                : null;
        }

        var shortfall =
            $"The account at {provider} has {Nanos.Format(balance)}{(inDiem ? " in DIEM left today" : "")}, "
            + $"and the cap allows {Nanos.Format(unspentNanos)} more. When it runs out, every key stops.";
        return !inDiem && other > 0
            ? (
                "currency",
                $"{shortfall} These keys cannot spend its {Nanos.Format(other.Value)} in DIEM: for that, set `currency: diem`."
            )
            : ("guardrail.cap_usd", $"{shortfall} Add credit there, or lower cap_usd.");
    }
}
