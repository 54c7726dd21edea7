using Minter.Ledger.Prices;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>
/// Holds a model's prices against the provider's list, or else the catalog. Too low breaks the cap; too high only shortens budgets.
/// </summary>
/// <param name="says">Puts the other side's price into a sentence, as in "the provider lists $3.00".</param>
internal sealed class PriceComparison(
    Func<string, string> says,
    Action<string, string> tooLow,
    Action<string, string>? tooHigh
)
{
    private const string NotCompared = "prices not compared, since none are listed";

    public static void WithList(Workshop workshop, ModelOffer model, Listing listing, ModelReport report)
    {
        if (model.Prices is null)
        {
            report.Notes.Add(NotCompared);
            return;
        }

        var before = report.Problems.Count;
        var upstream = workshop.UpstreamOf(model);
        var hasCeiling = workshop.Can.MeterCalls && upstream.HasPriceCeiling;
        var listed = (hasCeiling ? UnderCeiling(upstream.Profile.Title, model, listing, report) : listing).Dearest;
        new PriceComparison(price => $"the provider lists {price}", report.Error, report.Warn).Compare(
            model,
            listed,
            []
        );
        report.Notes.Add($"prices {(report.Problems.Count == before ? "cover" : "differ from")} the provider's list");
    }

    /// <summary>The catalog can be too low, so it is never a reason to lower a price.</summary>
    public static void WithCatalog(ModelOffer model, CatalogEntry? entry, ModelReport report)
    {
        if (entry?.Offer is not { } listed || (model.Prices is null && entry.Audio is null))
        {
            report.Notes.Add(NotCompared);
            return;
        }

        var before = report.Problems.Count;
        var when = entry.Prices?.When is { } period ? $" {period}" : "";
        var name = entry.IsExact ? entry.Name : $"{entry.Name}, which matches only a part of the id";
        new PriceComparison(
            price => $"the price catalog has {price}{when} ({name})",
            entry.IsExact ? report.Error : report.Warn,
            null
        ).Compare(model, listed, entry.Prices?.Stated ?? []);
        report.Notes.Add($"prices {(report.Problems.Count == before ? "cover" : "are below")} the catalog's ({name})");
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

    /// <param name="stated">The prices that are known to be theirs, even where they equal the file's defaults.</param>
    private void Compare(ModelOffer model, ModelOffer listed, IReadOnlyList<PriceField> stated)
    {
        if (listed is { Prices: null, PerMinuteNanos: { } minute })
        {
            Compare("price_per_minute", model.PerMinuteNanos ?? 0, minute);
            return;
        }

        if (listed is { Prices: null, PerMillionCharactersNanos: { } million })
        {
            Compare("price_per_mchar", model.PerMillionCharactersNanos ?? 0, million);
            return;
        }

        if (listed.ImageOutputPrice is { } drawn && model.PerImageNanos is null)
        {
            // The images route charges the output price where the file has no other.
            var makesImages = model.Traits.HasFlag(ModelTraits.MakesImages);
            Compare(
                "price_image_out_per_mtok",
                model.ImageOutputPrice ?? (makesImages ? model.Prices!.Output : 0),
                drawn
            );
        }

        Compare("", model.Prices!, listed.Prices!, stated);
        Compare("price_per_request", model.PerRequestNanos, listed.PerRequestNanos);
        if (listed.LongContext is not { } tier)
        {
            return;
        }

        if (model.LongContext?.AboveTokens <= tier.AboveTokens)
        {
            Compare("long_context.", model.LongContext.Prices, tier.Prices, stated);
        }
        else if (FallsShort(model.Prices!, tier.Prices) || FallsShort(model.PricesFor(long.MaxValue)!, tier.Prices))
        {
            var fields = PriceField
                .All.Where(field => field.NeedsStating(tier.Prices))
                .Select(field => $"{field.Name}: {Nanos.ToDollars(field.Of(tier.Prices))}");
            var dearer = $"{Nanos.FormatExact(tier.Prices.Input)} in and {Nanos.FormatExact(tier.Prices.Output)} out";
            tooLow(
                "long_context",
                $"For long prompts {says(dearer)}, so the bill can pass the cap. "
                    + $"Write `long_context: {{above_tokens: {tier.AboveTokens}, {string.Join(", ", fields)}}}`."
            );
        }
    }

    private static bool FallsShort(TokenPrices ours, TokenPrices theirs) =>
        PriceField.All.Any(field =>
            field.NeedsStating(theirs) && PriceCautions.IsTooLow(field.Of(ours), field.Of(theirs))
        );

    private void Compare(string prefix, TokenPrices ours, TokenPrices theirs, IReadOnlyList<PriceField> stated)
    {
        foreach (var field in PriceField.All)
        {
            // A cache price that was left out is meant to err on the high side.
            if (
                field.NeedsStating(ours)
                    ? field.NeedsStating(theirs) || stated.Contains(field)
                    : field.NeedsStating(theirs) && field.Of(ours) < field.Of(theirs)
            )
            {
                Compare(prefix + field.Name, field.Of(ours), field.Of(theirs));
            }
        }
    }

    private void Compare(string field, long ours, long theirs)
    {
        var difference = $"The file has {Nanos.FormatExact(ours)} and {says(Nanos.FormatExact(theirs))}";
        if (PriceCautions.IsTooLow(ours, theirs))
        {
            tooLow(field, $"{difference}, so the bill can pass the cap. Write {Nanos.ToDollars(theirs)}.");
        }
        else if (PriceCautions.IsTooLow(theirs, ours))
        {
            tooHigh?.Invoke(
                field,
                $"{difference}, so keys run out sooner than they must. Write {Nanos.ToDollars(theirs)}, unless the margin is meant."
            );
        }
    }
}
