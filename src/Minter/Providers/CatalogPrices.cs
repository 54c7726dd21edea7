using System.Globalization;
using System.Text.Json;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Providers;

/// <summary>The prices of one of the catalog's models: the dearest that can apply from now on.</summary>
/// <param name="Stated">The prices that the catalog has. The others are the file's defaults.</param>
/// <param name="When">When the dearest applies, as in "from 2027-01-01". Null if it always does.</param>
internal sealed record CatalogPrices(ModelOffer Offer, IReadOnlyList<PriceField> Stated, string? When)
{
    /// <summary>In the order of <see cref="PriceField.All"/>.</summary>
    private static readonly string[] Keys =
    [
        "input_mtok",
        "output_mtok",
        "cache_read_mtok",
        "cache_write_mtok",
        "cache_write_1h_mtok",
    ];

    private static readonly string[] HourKeys = ["audio_hours", "input_audio_hours"];
    private static readonly string[] CharacterKeys = ["input_mchars"];

    /// <summary>For one web search. It is not in the offer, where it would let requests search.</summary>
    public long? PerSearchNanos { get; private init; }

    /// <summary>Null unless every price that can apply is known. A price that the catalog leaves out need not be 0.</summary>
    public static CatalogPrices? Of(string id, JsonElement model, DateTimeOffset now)
    {
        var periods = FromNowOn(model.At("prices"), now);
        List<ModelOffer> offers = [.. periods.Select(period => OfferOf(id, period.Prices)).OfType<ModelOffer>()];
        if (offers.Count == 0 || offers.Count < periods.Count)
        {
            return null;
        }

        var dearest = new Listing(offers).Dearest;
        var peak = offers.Index().MaxBy(offer => offer.Item.Prices!.Input + offer.Item.Prices.Output).Index;
        return new(
            dearest with
            {
                ContextTokens = Window(model, dearest),
            },
            [
                .. PriceField.All.Where(
                    (_, index) => periods.All(period => Price(period.Prices.At(Keys[index])) is not null)
                ),
            ],
            peak == 0 ? null
                : StartOf(periods[peak].Constraint) is { } start && start > now
                    ? string.Create(CultureInfo.InvariantCulture, $"from {start:yyyy-MM-dd}")
                : "at peak hours"
        )
        {
            PerSearchNanos = (periods.Max(period => Highest(period.Prices.At("web_searches_kcount"))) + 999) / 1000,
        };
    }

    /// <summary>Null unless the model is priced by the hour alone, or by the character alone. A file could not say more.</summary>
    public static ModelOffer? OfAudio(string id, JsonElement model, DateTimeOffset now)
    {
        var periods = FromNowOn(model.At("prices"), now);
        ModelOffer offer = new() { Id = id, Prices = null };
        return Only(HourKeys) is { } hour ? offer with { PerMinuteNanos = (hour + 59) / 60 }
            : Only(CharacterKeys) is { } million ? offer with { PerMillionCharactersNanos = million }
            : null;

        long? Only(string[] keys) =>
            periods.TrueForAll(period => Alone(period.Prices, keys) > 0)
                ? periods.Max(period => Alone(period.Prices, keys))
                : null;
    }

    /// <summary>The highest of these prices, if there are no others.</summary>
    private static long? Alone(JsonElement prices, string[] keys)
    {
        List<long> known = [.. keys.Select(key => Highest(prices.At(key))).OfType<long>()];
        return known.Count > 0 && known.Count == prices.Values().Count(value => !value.IsAbsent()) ? known.Max() : null;
    }

    private static long? Highest(JsonElement price) => Price(price)?.UpTo(long.MaxValue);

    /// <summary>The last period that applies wins, so one that applies for good ends all before it.</summary>
    private static List<(JsonElement Constraint, JsonElement Prices)> FromNowOn(JsonElement prices, DateTimeOffset now)
    {
        List<(JsonElement Constraint, JsonElement Prices)> periods =
            prices.ValueKind == JsonValueKind.Array
                ? [.. prices.Items().Select(period => (period.At("constraint"), period.At("prices")))]
                : [(default, prices)];
        var current = periods.FindLastIndex(period =>
            period.Constraint.IsAbsent()
            || (StartOf(period.Constraint) <= now && period.Constraint.At("start_time").IsAbsent())
        );
        return periods[Math.Max(current, 0)..];
    }

    private static DateTimeOffset? StartOf(JsonElement constraint) =>
        DateTimeOffset.TryParseExact(
            constraint.At("start_date").Text(),
            "yyyy-MM-dd",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var start
        )
            ? start
            : null;

    private static ModelOffer? OfferOf(string id, JsonElement prices)
    {
        var embeds = ModelList.NamesEmbeddings(id);
        var output = Of("output_mtok") ?? (embeds ? new(0, []) : null);
        if (
            Of("input_mtok") is not { Base: > 0 } input
            || output is null
            || (output.Base == 0 && !embeds)
            || prices.Values().Any(value => !value.IsAbsent() && Price(value) is null)
        )
        {
            return null;
        }

        // A file has one price each way, for text, images and reasoning alike. Minter takes no audio in a chat, and embeds only text.
        var kind = ModelKinds.KindByName(id);
        var offer = SteppedPrice.Offer(
            id,
            input
                .AtLeast(embeds ? null : Of("input_image_mtok"))
                .AtLeast(kind == ModelKind.Transcription ? Of("input_audio_mtok") : null),
            output
                .AtLeast(Of("output_reasoning_mtok"))
                .AtLeast(Of("output_citation_mtok"))
                .AtLeast(kind == ModelKind.Speech ? Of("output_audio_mtok") : null),
            Of("cache_read_mtok")?.AtLeast(Of("cache_image_read_mtok")),
            Of("cache_write_mtok"),
            Of("cache_write_1h_mtok")
        );
        return offer with
        {
            ImageOutputPrice = Of("output_image_mtok")?.Base,
            PerRequestNanos = ((Of("requests_kcount")?.Base ?? 0) + 999) / 1000,
        };

        SteppedPrice? Of(string key) => Price(prices.At(key));
    }

    private static SteppedPrice? Price(JsonElement price)
    {
        List<(long, long)> steps = [];
        foreach (var tier in price.At("tiers").Items())
        {
            if (tier.At("start").Count() is not { } start || Dollars(tier.At("price")) is not { } dollars)
            {
                return null;
            }

            steps.Add((Math.Min(start, ModelList.MaxTokens), dollars));
        }

        var usual = price.At("tiers").ValueKind == JsonValueKind.Array ? price.At("base") : price;
        return Dollars(usual) is { } nanos ? new(nanos, steps) : null;
    }

    /// <summary>At most half of what a file takes, since a cache write's default is twice the input price.</summary>
    private static long? Dollars(JsonElement amount) =>
        amount.Number() is >= 0 and <= Nanos.MaxDollars / 2 and var dollars ? Nanos.CeilingOf(dollars) : null;

    /// <summary>A window lets a searching model's calls through, so it gets none unless its fee is known.</summary>
    private static long? Window(JsonElement model, ModelOffer offer) =>
        offer.Traits.HasFlag(ModelTraits.Searches) && offer.PerRequestNanos == 0
            ? null
            : model.At("context_window").Tokens();
}
