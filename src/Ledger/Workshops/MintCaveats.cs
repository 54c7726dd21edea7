namespace Minter.Ledger.Minting;

/// <summary>Words what an organizer gives up by taking Minter off the request path.</summary>
internal static class MintCaveats
{
    public static IEnumerable<string> For(MintCapabilities can, Workshop workshop) =>
        [.. OfMoney(can, workshop), .. OfControl(can, workshop), .. OfRoomSize(can, workshop), .. can.Quirks];

    private static IEnumerable<string> OfMoney(MintCapabilities can, Workshop workshop)
    {
        var provider = can.Provider.Title;
        var period = can.PeriodFor(workshop.BudgetReset);
        yield return $"{provider} enforces each key's limit, and requests that are running can pass it. Nothing there caps the sum, "
            + $"so Minter hands out limits only while they add up to {Nanos.Format(workshop.CapNanos)} or less.";

        if (can.CurrencyCaveats is var (inDollars, inDiem))
        {
            yield return workshop.PaysInDiem ? inDiem : inDollars;
        }

        if (period != workshop.BudgetReset)
        {
            var lacking = workshop.BudgetReset == ResetPeriod.Never ? "lifetime" : workshop.BudgetReset.Name();
            yield return $"{provider} has no {lacking} limit, so keys refill {period.Name()}.";
        }

        if (period != ResetPeriod.Never)
        {
            yield return workshop.KeysExpireAt is not null
                ? "Each refill before a key expires counts against the cap when the key is made."
            : workshop.CapReset != ResetPeriod.Never
                ? "Each refill within one period of the cap counts against it when a key is made."
            : "Keys that refill and never expire would pass any cap, so none can be claimed. "
                + "Add ends_at, or reset_interval under guardrail.";
        }
        else if (
            workshop.BudgetNanos is > 0 and var budget
            && workshop.CapNanos / budget is var covered
            && covered < workshop.MaxKeys
        )
        {
            yield return $"The cap covers {covered} of the {workshop.MaxKeys} keys, however little of them is spent.";
        }
    }

    private static IEnumerable<string> OfControl(MintCapabilities can, Workshop workshop)
    {
        var provider = can.Provider.Title;
        if (workshop.OverdraftNanos > 0 || workshop.Models.Any(model => model.Aliases.Count > 0))
        {
            yield return $"Calls go straight to {provider}, so overdraft_usd and aliases have no effect.";
        }

        if (workshop.ProviderLimit != ProviderLimit.Default)
        {
            yield return $"Calls go straight to {provider}, so Minter cannot queue them, and provider_limit has no effect.";
        }

        if (can.Models == ModelControl.None)
        {
            yield return $"{provider} cannot keep a key to the workshop's models: a key can call any model, within its limit.";
        }

        if (!can.CanRevoke)
        {
            yield return $"Minter cannot revoke or top up a key at {provider}. Use {provider}'s own dashboard for that.";
        }

        if (!can.CanDisable)
        {
            yield return $"Minter cannot disable a key at {provider}. Pausing the workshop stops claims, and keys go on working.";
        }

        yield return "A key keeps the budget, period and expiry that it was made with when the workshop file changes, "
            + "and its secret cannot be replaced."
            + (can.CanChangeExpiry ? "" : $" {provider} cannot move a key's expiry.");

        if (workshop.RateLimit != RateLimit.Default)
        {
            yield return $"rate_limit has no effect: {provider} has no rate limits for single keys.";
        }
    }

    private static IEnumerable<string> OfRoomSize(MintCapabilities can, Workshop workshop)
    {
        if (can.CreationsPerMinute is { } rate)
        {
            yield return $"{can.Provider.Title} makes {rate} keys a minute, so claims queue"
                + (
                    workshop.MaxKeys is { } room && room > rate * 2
                        ? $": {room} keys take about {(room + rate - 1) / rate} minutes. Open claims early."
                        : "."
                );
        }

        foreach (
            var caveat in workshop.Models.Select(model => can.ModelCaveat?.Invoke(model.Id)).OfType<string>().Distinct()
        )
        {
            yield return caveat;
        }

        if (can.MaxLiveKeys is { } most && !(workshop.MaxKeys <= most))
        {
            yield return $"{can.Provider.Title} allows {most} unexpired keys on an account, the ones that you already have among them.";
        }
    }
}
