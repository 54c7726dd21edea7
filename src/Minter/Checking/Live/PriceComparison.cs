using Minter.Ledger.Prices;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>Holds a model's prices against the provider's list. Too low breaks the cap; too high only shortens budgets.</summary>
internal static class PriceComparison
{
    public static void Run(Workshop workshop, ModelOffer model, Listing? listing, ModelReport report)
    {
        if (listing is null || model.Prices is not { } ours)
        {
            report.Notes.Add("prices not compared, for want of listed ones");
            return;
        }

        var before = report.Problems.Count;
        var upstream = workshop.UpstreamOf(model);
        var hasCeiling = workshop.Can.MeterCalls && upstream.HasPriceCeiling;
        var listed = (hasCeiling ? UnderCeiling(upstream.Profile.Title, model, listing, report) : listing).Dearest;
        var theirs = listed.Prices!;
        if (listed.ImageOutputPrice is { } drawn && model.PerImageNanos is null)
        {
            Compare("price_image_out_per_mtok", model.ImageOutputPrice ?? 0, drawn, report);
        }
        Compare("", ours, theirs, report);
        Compare("price_per_request", model.PerRequestNanos, listed.PerRequestNanos, report);
        if (listed.LongContext is { } tier)
        {
            if (model.LongContext?.AboveTokens <= tier.AboveTokens)
            {
                Compare("long_context.", model.LongContext.Prices, tier.Prices, report);
            }
            else if (
                PriceCautions.IsTooLow(ours.Input, tier.Prices.Input)
                || PriceCautions.IsTooLow(ours.Output, tier.Prices.Output)
            )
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

    /// <summary>
    /// The endpoints that requests can reach; all of them where they can reach none, so that every price to write is
    /// named.
    /// </summary>
    private static Listing UnderCeiling(string provider, ModelOffer model, Listing listing, ModelReport report)
    {
        var within = listing.Within(model);
        var dearest = listing.Dearest.Prices!;
        var advice =
            $"Prices of {Nanos.ToDollars(dearest.Input)} in and {Nanos.ToDollars(dearest.Output)} out allow them all.";
        if (within.Endpoints.Count == 0)
        {
            report.Error(
                "id",
                $"No endpoint is as cheap as the file's prices, so {provider} refuses every call. {advice}"
            );
            return listing;
        }

        if (within.Endpoints.Count < listing.Endpoints.Count)
        {
            report.Warn(
                "id",
                $"Only {within.Endpoints.Count} of {listing.Endpoints.Count} endpoints are within the file's "
                    + $"prices, and a call that none of them can serve is refused. {advice}"
            );
        }

        return within;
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
        if (PriceCautions.IsTooLow(ours, theirs))
        {
            report.Error(field, $"{difference}, so the bill can pass the cap. Write {Nanos.ToDollars(theirs)}.");
        }
        else if (PriceCautions.IsTooLow(theirs, ours))
        {
            report.Warn(
                field,
                $"{difference}, so keys run out sooner than they must. Write {Nanos.ToDollars(theirs)}, unless the margin is meant."
            );
        }
    }
}
