using Minter.Ledger.Holds;

namespace Minter.Ledger.Embedded;

/// <summary>Decides on a hold in process. <c>hold.lua</c> has the same rules, and a property test keeps the two equal.</summary>
internal static class HoldRules
{
    /// <summary>Changes nothing: a granted hold still has to be journalled and then taken.</summary>
    public static HoldDecision Decide(HoldRequest request, KeyAccount account, DateTimeOffset now)
    {
        var terms = account.Workshop.TermsOf(request.Workshop);
        if (CheckStanding(request, account, terms, now) is not Verdict.Granted and var refusal)
        {
            return new(refusal);
        }

        var (key, own, pool, counts) = (account.Key, account.Balance, account.Workshop.Balance, account.Rates);
        own.Roll(key.Reset ?? terms.BudgetReset, key.WindowFloor, now);
        pool.Roll(terms.CapReset, 0, now);
        counts.Roll(now.ToUnixTimeMilliseconds(), own.LastHeldAt);
        var rates = new RateStanding(
            key.Rpm ?? terms.RateLimit.Rpm ?? 0,
            counts.RequestsThisMinute,
            key.Tpm ?? terms.RateLimit.Tpm ?? 0,
            counts.TokensThisMinute,
            key.Rpd ?? terms.RateLimit.Rpd ?? 0,
            counts.RequestsToday,
            key.Concurrent ?? terms.RateLimit.Concurrent ?? 0
        );

        var unspent = key.LimitUnder(terms.BudgetNanos) is { } limit
            ? Math.Max(0, limit - own.SpentNanos)
            : (long?)null;
        var keyRoom = unspent + (unspent > 0 ? request.Workshop.OverdraftNanos : 0);
        var poolRoom = Math.Max(0, terms.CapNanos - pool.SpentNanos);
        if (request.LeastNanos > keyRoom)
        {
            return new(Verdict.KeyExhausted, null, unspent!.Value, rates);
        }

        if (request.LeastNanos > poolRoom)
        {
            return new(Verdict.WorkshopExhausted, null, poolRoom, rates);
        }

        var keyFree = keyRoom is { } room ? Math.Max(0, room - own.HeldNanos) : (long?)null;
        var poolFree = Math.Max(0, poolRoom - pool.HeldNanos);
        var outputLimit = OutputLimit(request, Math.Min(keyRoom ?? poolRoom, poolRoom), poolFree);
        var amount = request.FixedNanos + (outputLimit * request.NanosPerOutputToken);
        var verdict =
            IsReached(rates.Rpd, rates.RequestsToday) ? Verdict.RequestsPerDay
            : IsReached(rates.Rpm, rates.RequestsThisMinute) ? Verdict.RequestsPerMinute
            : IsReached(rates.Tpm, rates.TokensThisMinute) ? Verdict.TokensPerMinute
            : IsReached(rates.Concurrent, counts.Running) ? Verdict.TooManyAtOnce
            : amount > keyFree ? Verdict.KeyBusy
            : amount > poolFree ? Verdict.WorkshopBusy
            : Verdict.Granted;
        var remaining = unspent is { } left ? Math.Max(0, left - own.HeldNanos) : poolFree;
        if (verdict != Verdict.Granted)
        {
            var isBusy = verdict is Verdict.KeyBusy or Verdict.WorkshopBusy;
            return new(verdict, null, remaining, rates)
            {
                FreeNanos = isBusy ? Math.Min(keyFree ?? poolFree, poolFree) : 0,
            };
        }

        return new(
            verdict,
            Hold.For(request, now.ToUnixTimeMilliseconds(), amount, outputLimit, own.Window, pool.Window),
            Math.Max(0, remaining - amount),
            rates with
            {
                RequestsThisMinute = rates.RequestsThisMinute + 1,
                RequestsToday = rates.RequestsToday + 1,
                TokensThisMinute = rates.TokensThisMinute + request.EstimatedTokens,
            }
        );
    }

    public static void Take(Hold hold, KeyAccount account)
    {
        account.Rates.Roll(hold.HeldAt, account.Balance.LastHeldAt);
        account.Balance.Take(hold.KeyWindow, hold.AmountNanos, hold.HeldAt);
        account.Workshop.Balance.Take(hold.WorkshopWindow, hold.AmountNanos, hold.HeldAt);
        account.Rates.Start(hold.EstimatedTokens);
    }

    public static void Settle(Hold hold, Charge charge, KeyAccount account, long now)
    {
        account.Balance.Settle(hold.KeyWindow, hold.AmountNanos, hold.CostOf(charge));
        account.Workshop.Balance.Settle(hold.WorkshopWindow, hold.AmountNanos, hold.CostOf(charge));
        account.Rates.Finish(hold, hold.TokensOf(charge), now);
    }

    /// <summary>What the key has left, or the workshop for a key without a limit.</summary>
    public static long Remaining(KeyAccount account, WorkshopTerms terms)
    {
        var (limit, balance) = account.Key.LimitUnder(terms.BudgetNanos) is { } own
            ? (own, account.Balance)
            : (terms.CapNanos, account.Workshop.Balance);
        return Math.Max(0, limit - balance.SpentNanos - balance.HeldNanos);
    }

    /// <summary>Up to the shared limit, other holds only make a request wait. Beyond it, it leaves the room half of what is free.</summary>
    private static long OutputLimit(HoldRequest request, long unspent, long poolFree)
    {
        var (wanted, unit) = (request.WantedOutputTokens, request.NanosPerOutputToken);
        if (unit == 0)
        {
            return wanted;
        }

        var fair = Math.Max(request.SharedOutputTokens ?? wanted, ((poolFree / 2) - request.FixedNanos) / unit);
        return Math.Min(Math.Min(wanted, fair), (unspent - request.FixedNanos) / unit);
    }

    private static Verdict CheckStanding(
        HoldRequest request,
        KeyAccount account,
        WorkshopTerms terms,
        DateTimeOffset now
    ) =>
        account.Key switch
        {
            { RevokedAt: not null } => Verdict.KeyRevoked,
            var key when key.SecretHash != request.Key.SecretHash => Verdict.KeyReplaced,
            var key when now >= (key.ExpiresAt ?? terms.KeysExpireAt) => Verdict.KeyExpired,
            { Disabled: true } => Verdict.KeyDisabled,
            _ when account.Workshop.Paused || !terms.IsActive => Verdict.WorkshopPaused,
            var key when !terms.Models.Contains(request.Model) || key.AllowedModels?.Contains(request.Model) == false =>
                Verdict.ModelNotAllowed,
            _ when account.Workshop.State?.Version > request.KnownVersion => Verdict.Outdated,
            _ => Verdict.Granted,
        };

    private static bool IsReached(long limit, long used) => limit > 0 && used >= limit;
}
