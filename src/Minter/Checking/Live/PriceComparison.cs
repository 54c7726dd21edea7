using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Checking.Live;

/// <summary>Holds a model's prices against the provider's list. Too low breaks the cap; too high only shortens budgets.</summary>
internal static class PriceComparison
{
    /// <summary>By more than 2%, which leaves room for rounding.</summary>
    public static bool IsTooLow(long ours, long theirs) => (Int128)ours * 100 < (Int128)theirs * 98;

    public static void Run(ModelOffer model, ModelOffer? listed, ModelReport report)
    {
        if (listed?.Prices is not { } theirs || model.Prices is not { } ours)
        {
            report.Notes.Add("prices not compared, for want of listed ones");
            return;
        }

        var before = report.Problems.Count;
        Compare("", ours, theirs, report);
        Compare("price_per_request", model.PerRequestNanos, listed.PerRequestNanos, report);
        if (listed.LongContext is { } tier)
        {
            if (model.LongContext?.AboveTokens <= tier.AboveTokens)
            {
                Compare("long_context.", model.LongContext.Prices, tier.Prices, report);
            }
            else if (IsTooLow(ours.Input, tier.Prices.Input) || IsTooLow(ours.Output, tier.Prices.Output))
            {
                report.Error(
                    "long_context",
                    "The provider charges more for long prompts, so the bill can pass the cap. "
                        + $"Add `long_context: {{above_tokens: {tier.AboveTokens}, "
                        + $"price_in_per_mtok: {Nanos.ToDollars(tier.Prices.Input)}, price_out_per_mtok: "
                        + $"{Nanos.ToDollars(tier.Prices.Output)}}}`."
                );
            }
        }

        report.Notes.Add(
            report.Problems.Count == before
                ? "prices cover the provider's list"
                : "prices differ from the provider's list"
        );
    }

    private static void Compare(string prefix, TokenPrices ours, TokenPrices theirs, ModelReport report)
    {
        foreach (var field in PriceField.All.Where(field => field.NeedsStating(theirs)))
        {
            // A cache price that was left out is meant to err on the high side.
            if (field.NeedsStating(ours) || field.Of(ours) < field.Of(theirs))
            {
                Compare(prefix + field.Name, field.Of(ours), field.Of(theirs), report);
            }
        }
    }

    private static void Compare(string field, long ours, long theirs, ModelReport report)
    {
        var difference = $"The file has {Nanos.FormatExact(ours)} and the provider lists {Nanos.FormatExact(theirs)}";
        if (IsTooLow(ours, theirs))
        {
            report.Error(field, $"{difference}, so the bill can pass the cap. Write {Nanos.ToDollars(theirs)}.");
        }
        else if (IsTooLow(theirs, ours))
        {
            report.Warn(
                field,
                $"{difference}, so keys run out sooner than they must. Write {Nanos.ToDollars(theirs)}, unless the margin is meant."
            );
        }
    }
}
