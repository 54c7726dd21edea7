using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Minting;

/// <summary>Words what an organizer gives up by taking Minter off the request path.</summary>
internal static class MintCaveats
{
    public static IEnumerable<string> For(MintCapabilities can, Workshop workshop) =>
        [.. OfMoney(can, workshop), .. OfControl(can, workshop), .. OfRoomSize(can, workshop), .. can.Quirks];

    private static IEnumerable<string> OfMoney(MintCapabilities can, Workshop workshop)
    {
        var (provider, period) = (can.Provider.Title, can.PeriodFor(workshop.BudgetReset));
        yield return $"{provider} enforces each key's limit, and requests that are running can pass it. Nothing there caps the sum, "
            + $"so Minter hands out limits only while they add up to {Nanos.Format(workshop.CapNanos)} or less.";

        if (can.Provider == ProviderPreset.Venice)
        {
            yield return workshop.PaysInDiem
                ? "Keys spend only DIEM, counted as a dollar each. They all stop when the day's DIEM is used up, until 00:00 UTC."
                : "Keys spend only dollars and credits. If the account is funded by staking, set `currency: diem`.";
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
        if (can.CreationsPerMinute is { } pace)
        {
            yield return $"{can.Provider.Title} makes {pace} keys a minute, so claims queue"
                + (
                    workshop.MaxKeys is { } room && room > pace * 2
                        ? $": {room} keys take about {(room + pace - 1) / pace} minutes. Open claims early."
                        : "."
                );
        }

        if (
            can.Provider == ProviderPreset.OpenRouter
            && workshop.Models.Any(model => model.Id.EndsWith(":free", StringComparison.Ordinal))
        )
        {
            yield return "OpenRouter allows the whole account 20 requests a minute to :free models, and at most 1,000 a day.";
        }

        if (can.MaxLiveKeys is { } most && !(workshop.MaxKeys <= most))
        {
            yield return $"{can.Provider.Title} allows {most} unexpired keys on an account, the ones that you already have among them.";
        }
    }
}
