namespace Minter.Ledger.Prices;

/// <summary>
/// Tells what it means that a provider has reported more for a model than the file's prices give. A fee that is taken for a rate makes
/// the model look hundreds of times dearer, and a rate that is taken for a fee lets long calls pass the cap. So a doubt goes to the
/// rate, unless hardly any model has such a rate.
/// </summary>
/// <remarks>One for each model. Its caller lets one cost in at a time.</remarks>
internal sealed class CostExcess
{
    /// <summary>Less than this can be a provider's rounding, which says nothing of its rates.</summary>
    private const long LeastNanos = 1000;

    /// <summary>Those who bill a fee round each part of a cost to a thousandth of a cent.</summary>
    private const long FeeRoundingNanos = 15_000;

    /// <summary>Fees are listed in whole dollars for a thousand requests.</summary>
    private const long FeeStepNanos = Nanos.PerDollar / 1000;
    private const long HighestFeeNanos = 50 * FeeStepNanos;

    /// <summary>A price is believed at once if it is at most this many times the file's, or at most a dear model's.</summary>
    private const int BelievableTimes = 20;
    private const long BelievableRateNanos = 150 * Nanos.PerDollar;
    private const int MostWholeTimes = 100;

    /// <summary>The latest cost that no believable rate gave. One alone must not change the rates that the whole room is held at.</summary>
    private ReportedCost? _odd;

    /// <summary>Null for a cost that shows nothing yet, or nothing new.</summary>
    /// <param name="known">What earlier replies have shown against the same file.</param>
    public SeenPrice? Read(string slug, ModelOffer model, ReportedCost cost, SeenPrice? known)
    {
        var excess = ExcessOf(cost);
        if (excess < LeastNanos)
        {
            return null;
        }

        if (cost.ReportedFeeNanos is { } stated)
        {
            var itemized = WithFee(slug, model, cost, Math.Clamp(stated - model.PerRequestNanos, 0, excess));
            return IsBelievable(itemized, model) || NoteOdd(cost) is not null ? itemized : null;
        }

        if (
            known?.IsOnlyFee(model) == true
            && excess <= known.PerRequestNanos - model.PerRequestNanos + FeeRoundingNanos
        )
        {
            return null;
        }

        var asRate = SeenPrice.From(slug, model, cost);
        var asFee = WithFee(slug, model, cost, excess);
        if (IsBelievable(asRate, model))
        {
            return known is null && LooksLikeFee(cost) ? asFee : asRate;
        }

        if (IsWholeMultiple(cost) && !LooksLikeFee(cost))
        {
            return asRate;
        }

        return NoteOdd(cost) switch
        {
            { } earlier when GrowsWithTokens(earlier, cost) => asRate,
            _ when excess <= HighestFeeNanos => asFee,
            { } earlier when Math.Abs(ExcessOf(earlier) - excess) <= FeeRoundingNanos => asFee,
            { } earlier when ExcessOf(earlier) > HighestFeeNanos => asRate,
            _ => null,
        };
    }

    private static long ExcessOf(ReportedCost cost) => cost.ReportedNanos - cost.FileNanos;

    /// <summary>With this much more as the fee, and the rest put down to the rates.</summary>
    private static SeenPrice WithFee(string slug, ModelOffer model, ReportedCost cost, long moreFee)
    {
        var byFile = cost.FileNanos - model.PerRequestNanos;
        var rest = ExcessOf(cost) - moreFee;
        var withoutFee =
            rest <= FeeRoundingNanos ? default : cost with { ReportedNanos = byFile + rest, FileNanos = byFile };
        return SeenPrice.From(slug, model, withoutFee) with { PerRequestNanos = model.PerRequestNanos + moreFee };
    }

    /// <summary>An excess of real counts is seldom a round sum. Where the counts are round too, a round factor speaks for a rate.</summary>
    private static bool LooksLikeFee(ReportedCost cost) =>
        cost is { FileNanos: > 0, Tokens.Total: > 0 }
        && ExcessOf(cost) is >= FeeStepNanos - FeeRoundingNanos and <= HighestFeeNanos
        && (ExcessOf(cost) + FeeRoundingNanos) % FeeStepNanos <= 2 * FeeRoundingNanos
        && !(
            (Int128)cost.ReportedNanos * 10 % cost.FileNanos == 0
            && cost.ReportedNanos <= (Int128)cost.FileNanos * BelievableTimes
        );

    /// <summary>That is no chance, but a slip of the decimal point or the like.</summary>
    private static bool IsWholeMultiple(ReportedCost cost) =>
        cost.FileNanos > 0 && Math.DivRem(cost.ReportedNanos, cost.FileNanos) is (<= MostWholeTimes, 0);

    /// <summary>Whether the later call was half as large again, and its excess too.</summary>
    private static bool GrowsWithTokens(ReportedCost earlier, ReportedCost later) =>
        later.Tokens.Total >= earlier.Tokens.Total * 1.5
        && ExcessOf(later) >= ExcessOf(earlier) * 1.5
        && (double)later.ReportedNanos * earlier.FileNanos <= 2.0 * earlier.ReportedNanos * later.FileNanos;

    private static bool IsBelievable(SeenPrice seen, ModelOffer model)
    {
        static bool Within(long price, long inFile, long dear) =>
            price <= Int128.Max((Int128)inFile * BelievableTimes, dear);
        return Within(seen.Input, model.Prices?.Input ?? 0, BelievableRateNanos)
            && Within(seen.Output, model.Prices?.Output ?? 0, BelievableRateNanos)
            && Within(seen.PerImageNanos, model.PerImageNanos ?? 0, HighestFeeNanos)
            && Within(seen.PerRequestNanos, model.PerRequestNanos, HighestFeeNanos);
    }

    /// <summary>Gives the one before.</summary>
    private ReportedCost? NoteOdd(ReportedCost cost)
    {
        var earlier = _odd;
        _odd = cost;
        return earlier;
    }
}
