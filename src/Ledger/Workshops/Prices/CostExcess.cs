namespace Minter.Ledger.Prices;

/// <summary>
/// Tells what it means that a provider has reported more for a model than the file's prices give. A fee that is taken for a rate makes
/// the model look hundreds of times dearer, and a rate that is taken for a fee lets long calls pass the cap. So a doubt goes to the
/// rate, unless that is far above both the file's and a usual model's.
/// </summary>
/// <remarks>One for each model. Its caller lets one cost in at a time.</remarks>
internal sealed class CostExcess
{
    /// <summary>Less than this can be a provider's rounding, which says nothing of its rates.</summary>
    private const long LeastNanos = 1000;

    /// <summary>Those who bill a fee round each part of a cost to a thousandth of a cent.</summary>
    private const long FeeRoundingNanos = 15_000;

    /// <summary>Fees are listed in half dollars for a thousand requests.</summary>
    private const long FeeStepNanos = Nanos.PerDollar / 2000;
    private const long HighestFeeNanos = 100 * FeeStepNanos;

    /// <summary>A price is believed at once if it is at most this many times the file's, or at most a usual model's.</summary>
    private const int BelievableTimes = 20;
    private const long BelievableRateNanos = 30 * Nanos.PerDollar;
    private const int MostWholeTimes = 100;

    private static readonly TimeSpan LifeOfOdd = TimeSpan.FromMinutes(30);

    /// <summary>The latest cost that no believable rate gave. One alone must not change the rates that the whole room is held at.</summary>
    private (ReportedCost Cost, DateTimeOffset At)? _odd;

    /// <summary>Null for a cost that shows nothing yet, or nothing new.</summary>
    /// <param name="known">What earlier replies have shown against the same file.</param>
    public SeenPrice? Read(string slug, ModelOffer model, ReportedCost cost, SeenPrice? known, DateTimeOffset now)
    {
        var excess = ExcessOf(cost);
        if (excess < LeastNanos)
        {
            return null;
        }

        if (cost.ReportedFeeNanos is { } stated)
        {
            var itemized = WithFee(slug, model, cost, Math.Clamp(stated - model.PerRequestNanos, 0, excess));
            return IsBelievable(itemized, model) || NoteOdd(cost, now) is not null ? itemized : null;
        }

        var asFee = WithFee(slug, model, cost, excess);
        var knowsRate = known?.IsOnlyFee(model) == false;
        if (!knowsRate && asFee.PerRequestNanos <= known?.PerRequestNanos + FeeRoundingNanos)
        {
            return null;
        }

        if (!knowsRate && LooksLikeFee(cost))
        {
            return asFee;
        }

        var asRate = SeenPrice.From(slug, model, cost);
        if (IsBelievable(asRate, model) || IsWholeMultiple(cost))
        {
            return asRate;
        }

        return NoteOdd(cost, now) switch
        {
            _ when excess <= HighestFeeNanos => asFee,
            { } earlier when Math.Abs(ExcessOf(earlier) - excess) <= FeeRoundingNanos => asFee,
            { } earlier when FactorOf(cost) / FactorOf(earlier) is > 0.5 and < 2 => asRate,
            _ => null,
        };
    }

    private static long ExcessOf(ReportedCost cost) => cost.ReportedNanos - cost.FileNanos;

    /// <summary>Against the file, or where that has no price, against the tokens.</summary>
    private static double FactorOf(ReportedCost cost) =>
        (double)cost.ReportedNanos / (cost.FileNanos > 0 ? cost.FileNanos : Math.Max(1, cost.Tokens.Total));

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
    private static bool LooksLikeFee(ReportedCost cost)
    {
        const long Slack = FeeRoundingNanos / 2;
        var isRoundFactor =
            cost.FileNanos > 0
            && (Int128)cost.ReportedNanos * 10 % cost.FileNanos == 0
            && FactorOf(cost) <= BelievableTimes;
        return cost is { FileNanos: > 0, Tokens.Total: > 0 }
            && ExcessOf(cost) is >= (2 * FeeStepNanos) - Slack and <= HighestFeeNanos
            && (ExcessOf(cost) + Slack) % FeeStepNanos <= 2 * Slack
            && !isRoundFactor;
    }

    /// <summary>That is no chance, but a slip of the decimal point or the like.</summary>
    private static bool IsWholeMultiple(ReportedCost cost) =>
        cost.FileNanos > 0 && cost.ReportedNanos % cost.FileNanos == 0 && FactorOf(cost) <= MostWholeTimes;

    private static bool IsBelievable(SeenPrice seen, ModelOffer model)
    {
        static bool Within(long price, long inFile, long dear) =>
            price <= Int128.Max((Int128)inFile * BelievableTimes, dear);
        return Within(seen.Input, model.Prices?.Input ?? 0, BelievableRateNanos)
            && Within(seen.Output, model.Prices?.Output ?? 0, BelievableRateNanos)
            && Within(seen.PerImageNanos, SeenPrice.UnitOf(model).Nanos ?? 0, HighestFeeNanos)
            && Within(seen.PerRequestNanos, model.PerRequestNanos, HighestFeeNanos);
    }

    /// <summary>Gives the one before, if that was not long ago.</summary>
    private ReportedCost? NoteOdd(ReportedCost cost, DateTimeOffset now)
    {
        var earlier = _odd;
        _odd = (cost, now);
        return (now - earlier?.At)?.Duration() < LifeOfOdd ? earlier?.Cost : null;
    }
}
