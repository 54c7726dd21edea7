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

        var key = account.Key;
        var own = account.Balance;
        var pool = account.Workshop.Balance;
        var counts = account.Rates;
        var refills = terms.Refills;
        var refilledAt = refills.Start(key.Reset, now);
        own.Roll(refilledAt, key.WindowFloor, now);
        pool.Roll(refills.StartOfCap(now), 0, now);
        var group = account.Workshop.BalanceOf(key.GroupAccount);
        group.Roll(refills.Start(null, now), 0, now);
        counts.Roll(now.ToUnixTimeMilliseconds(), refills.Start(ResetPeriod.Daily, now), own.LastHeldAt);
        var rates = new RateStanding(
            key.Rpm ?? terms.RateLimit.Rpm ?? 0,
            counts.RequestsThisMinute,
            key.Tpm ?? terms.RateLimit.Tpm ?? 0,
            counts.TokensThisMinute,
            key.Rpd ?? terms.RateLimit.Rpd ?? 0,
            counts.RequestsToday,
            key.Concurrent ?? terms.RateLimit.Concurrent ?? 0
        );

        var unspent = key.LimitUnder(terms.BudgetNanos, refilledAt) is { } limit
            ? Math.Max(0, limit - own.SpentNanos)
            : (long?)null;
        var keyRoom = unspent + (unspent > 0 ? request.Workshop.OverdraftNanos : 0);
        var poolRoom = Math.Max(0, terms.CapNanos - pool.SpentNanos);
        var groupRoom = GroupRoom(key, terms, group);
        var relief = request.ReliefNanos;
        var (exhausted, unspentOfIt) =
            request.LeastNanos - relief > keyRoom ? (Verdict.KeyExhausted, unspent)
            : request.LeastNanos - relief > groupRoom ? (Verdict.GroupExhausted, groupRoom)
            : (Verdict.WorkshopExhausted, request.LeastNanos > poolRoom ? poolRoom : null);
        if (unspentOfIt is not null)
        {
            return new(exhausted, null, unspentOfIt.Value, rates) { GroupName = key.GroupAccount };
        }

        var keyFree = keyRoom is { } room ? Math.Max(0, room - own.HeldNanos) : (long?)null;
        var poolFree = Math.Max(0, poolRoom - pool.HeldNanos);
        var groupFree = Math.Max(0, groupRoom - group.HeldNanos);
        var groupShare = ShareOf(groupFree, request, own);
        var poolShare = ShareOf(poolFree, request, own);
        var outputLimit = OutputLimit(
            request,
            Math.Min(Math.Min(keyRoom ?? poolRoom, groupRoom) + relief, poolRoom),
            Math.Min((groupFree / 2) + relief, poolFree / 2)
        );
        var amount = request.FixedNanos + (outputLimit * request.NanosPerOutputToken);

        // An estimate is held only where the whole does not fit, and only one at a time.
        var reliefOpenToKey = account.HoldsEstimate ? 0 : relief;
        var reliefOpenToGroup = account.Workshop.EstimatingGroups.Contains(key.GroupAccount) ? 0 : relief;
        var keyRelief = amount > keyFree ? reliefOpenToKey : 0;
        var groupRelief = amount > groupShare ? reliefOpenToGroup : 0;
        var verdict =
            IsReached(rates.Rpd, rates.RequestsToday) ? Verdict.RequestsPerDay
            : IsReached(rates.Rpm, rates.RequestsThisMinute) ? Verdict.RequestsPerMinute
            : IsReached(rates.Tpm, rates.TokensThisMinute) ? Verdict.TokensPerMinute
            : IsReached(rates.Concurrent, counts.Running) ? Verdict.TooManyAtOnce
            : amount - keyRelief > keyFree ? Verdict.KeyBusy
            : amount - groupRelief > groupFree ? Verdict.GroupBusy
            : amount > poolFree ? Verdict.WorkshopBusy
            : amount - groupRelief > groupShare || amount > poolShare ? Verdict.KeyBusy
            : Verdict.Granted;
        var ownLeft = unspent is { } left ? Math.Max(0, left - own.HeldNanos) : poolFree;
        if (verdict != Verdict.Granted || request.OnlyAsks)
        {
            var isBusy = verdict is Verdict.KeyBusy or Verdict.GroupBusy or Verdict.WorkshopBusy;
            var largest = Math.Min(Math.Min(groupShare, poolShare) + reliefOpenToGroup, poolShare);
            return new(verdict, null, Math.Min(groupFree, ownLeft), rates)
            {
                FreeNanos = isBusy ? Math.Min(keyFree + reliefOpenToKey ?? largest, largest) : 0,
                GroupName = key.GroupAccount,
            };
        }

        return new(
            verdict,
            Hold.For(
                request,
                now.ToUnixTimeMilliseconds(),
                amount,
                outputLimit,
                own.Window,
                pool.Window,
                key.GroupAccount,
                key.GroupAccount is null ? 0 : group.Window
            ) with
            {
                KeyReliefNanos = keyRelief,
                GroupReliefNanos = groupRelief,
            },
            Math.Max(0, Math.Min(groupFree - (amount - groupRelief), ownLeft - (amount - keyRelief))),
            rates with
            {
                RequestsThisMinute = rates.RequestsThisMinute + 1,
                RequestsToday = rates.RequestsToday + 1,
                TokensThisMinute = rates.TokensThisMinute + request.EstimatedTokens,
            }
        )
        {
            GroupName = key.GroupAccount,
        };
    }

    /// <summary>Checks a decision by its result: the hold pays for the input, and takes no balance past its limit.</summary>
    public static bool IsCovered(Hold hold, HoldRequest request, KeyAccount account)
    {
        var terms = account.Workshop.TermsOf(request.Workshop);
        var refilledAt = terms.Refills.Start(account.Key.Reset, DateTimeOffset.FromUnixTimeMilliseconds(hold.HeldAt));
        var keyLimit = account.Key.LimitUnder(terms.BudgetNanos, refilledAt) + request.Workshop.OverdraftNanos;
        return hold.AmountNanos >= request.FixedNanos
            && account.Balance.Covers(hold.KeyWindow, hold.AmountNanos - hold.KeyReliefNanos, keyLimit)
            && account
                .Workshop.BalanceOf(hold.GroupName)
                .Covers(hold.GroupWindow, hold.AmountNanos - hold.GroupReliefNanos, GroupLimit(account.Key, terms))
            && account.Workshop.Balance.Covers(hold.WorkshopWindow, hold.AmountNanos, terms.CapNanos);
    }

    public static bool HasNegativeBalance(Hold hold, KeyAccount account) =>
        account.Balance.IsNegative
        || account.Workshop.BalanceOf(hold.GroupName).IsNegative
        || account.Workshop.Balance.IsNegative;

    public static void Take(Hold hold, KeyAccount account)
    {
        var today = account.Workshop.Terms!.Refills.Start(
            ResetPeriod.Daily,
            DateTimeOffset.FromUnixTimeMilliseconds(hold.HeldAt)
        );
        account.Rates.Roll(hold.HeldAt, today, account.Balance.LastHeldAt);
        account.Balance.Take(hold.KeyWindow, hold.AmountNanos - hold.KeyReliefNanos, hold.HeldAt);
        account.Workshop.Balance.Take(hold.WorkshopWindow, hold.AmountNanos, hold.HeldAt);
        account
            .Workshop.BalanceOf(hold.GroupName)
            .Take(hold.GroupWindow, hold.AmountNanos - hold.GroupReliefNanos, hold.HeldAt);
        account.Rates.Start(hold.EstimatedTokens);
        account.HoldsEstimate |= hold.KeyReliefNanos > 0;
        if (hold.GroupReliefNanos > 0)
        {
            account.Workshop.EstimatingGroups.Add(hold.GroupName);
        }
    }

    public static void Settle(Hold hold, Charge charge, KeyAccount account, long now)
    {
        account.Balance.Settle(hold.KeyWindow, hold.AmountNanos - hold.KeyReliefNanos, hold.CostOf(charge));
        account.Workshop.Balance.Settle(hold.WorkshopWindow, hold.AmountNanos, hold.CostOf(charge));
        account
            .Workshop.BalanceOf(hold.GroupName)
            .Settle(hold.GroupWindow, hold.AmountNanos - hold.GroupReliefNanos, hold.CostOf(charge));
        account.Rates.Finish(hold, hold.TokensOf(charge), now);
        account.HoldsEstimate &= hold.KeyReliefNanos == 0;
        if (hold.GroupReliefNanos > 0)
        {
            account.Workshop.EstimatingGroups.Remove(hold.GroupName);
        }

        if (charge.IsGivenBack)
        {
            account.Rates.Uncount(hold);
        }
    }

    /// <summary>What the key has left, or the workshop for a key without a limit; or its group, if that is less.</summary>
    public static long Remaining(KeyAccount account, WorkshopTerms terms)
    {
        var (limit, balance) = account.Key.LimitUnder(terms.BudgetNanos, account.Balance.Window) is { } own
            ? (own, account.Balance)
            : (terms.CapNanos, account.Workshop.Balance);
        var group = account.Workshop.BalanceOf(account.Key.GroupAccount);
        return Math.Max(
            0,
            Math.Min(
                limit - balance.SpentNanos - balance.HeldNanos,
                GroupRoom(account.Key, terms, group) - group.HeldNanos
            )
        );
    }

    private static long? GroupLimit(KeyRow key, WorkshopTerms terms) =>
        key.GroupAccount is null ? null : key.GroupLimitNanos ?? terms.GroupBudgetNanos;

    /// <summary>What the group has unspent. Where no group limits the key, it is more than any cap.</summary>
    private static long GroupRoom(KeyRow key, WorkshopTerms terms, Balance group) =>
        GroupLimit(key, terms) is { } limit ? Math.Max(0, limit - group.SpentNanos) : long.MaxValue;

    /// <summary>What one hold may take of money that other keys draw on too.</summary>
    private static long ShareOf(long free, HoldRequest request, Balance own) =>
        request.LeavesRoom && own.HeldNanos > 0 ? Math.Max(0, Math.Min(free / 2, free - (own.HeldNanos / 4))) : free;

    /// <summary>
    /// The wanted limit, lowered to what is unspent. It is also lowered to leave others half of the free money, but for that never
    /// below <see cref="HoldRequest.SharedOutputTokens"/>: the request waits instead.
    /// </summary>
    private static long OutputLimit(HoldRequest request, long unspent, long halfOfFree)
    {
        var wanted = request.WantedOutputTokens;
        var unit = request.NanosPerOutputToken;
        if (unit == 0)
        {
            return wanted;
        }

        var fair = Math.Max(request.SharedOutputTokens ?? wanted, (halfOfFree - request.FixedNanos) / unit);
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
