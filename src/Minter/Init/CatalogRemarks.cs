using System.Globalization;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Init;

/// <summary>What an organizer must know of prices that were taken from the catalog.</summary>
internal static class CatalogRemarks
{
    public static IEnumerable<string> For(CatalogEntry entry, Upstream upstream, DateTimeOffset now)
    {
        var offer = entry.Offer!;
        yield return $"From {Source(entry, now)}.";
        if (!entry.IsExact)
        {
            yield return $"Only a part of the id matches, so {offer.Id} may be a newer and dearer model.";
        }

        if (entry.IsBorrowed)
        {
            yield return $"The catalog has no entry for it at {upstream.Profile.Title}, which may charge more.";
        }

        if (entry.Prices?.When is { } when)
        {
            yield return $"Its prices vary. These are the dearest, which apply {when}.";
        }

        if (
            entry.Prices is { Offer.Prices.Output: > 0 } prices
            && !offer.Kind().IsAudio()
            && !prices.Stated.Contains(PriceField.All[2])
        )
        {
            yield return "The catalog has no cache price for it, so cached input is charged in full.";
        }

        if (upstream.Profile.CatalogCaveat is { } caveat)
        {
            yield return caveat;
        }

        yield return Confirm(offer.ContextTokens is null ? "the prices" : "the prices and context_tokens", entry);
    }

    public static string Source(CatalogEntry entry, DateTimeOffset now) =>
        string.Create(CultureInfo.InvariantCulture, $"the price catalog on {now:yyyy-MM-dd}, as {entry.Name}");

    public static string Confirm(string figures, CatalogEntry entry) =>
        $"Confirm {figures}, since the cap rests on them{(entry.PricePage is { } page ? $": {page}" : ".")}";
}
