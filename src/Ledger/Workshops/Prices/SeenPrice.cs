using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Ledger.Prices;

/// <summary>What a provider's reports have shown a model to cost, where that is more than the workshop file says.</summary>
/// <param name="FilePrices">What the file said. Once it says anything else, this no longer applies.</param>
/// <param name="Input">Nano-dollars per million tokens, as is <paramref name="Output"/>.</param>
/// <param name="PerImageNanos">For a model that is priced by the minute or the character instead, that price.</param>
public sealed record SeenPrice(
    string Workshop,
    string Model,
    string FilePrices,
    long Input,
    long Output,
    long PerRequestNanos,
    long PerImageNanos
)
{
    /// <summary>
    /// Scales the file's prices until they give the reported cost: input and output each by itself where the provider tells them
    /// apart, and otherwise all alike.
    /// </summary>
    public static SeenPrice From(string slug, ModelOffer model, ReportedCost cost)
    {
        var prices = model.Prices ?? new(0, 0, 0, 0, 0);
        var tokens = cost.Tokens;
        var whole = new Part(cost.ReportedNanos, cost.FileNanos, tokens.Total);
        var input = whole;
        var output = whole;
        if (cost.ReportedOutputNanos is > 0 and var reported && reported <= cost.ReportedNanos && tokens.Output > 0)
        {
            output = new(reported, cost.FileOutputNanos, tokens.Output);
            input = new(whole.Reported - output.Reported, whole.ByFile - output.ByFile, tokens.Prompt);
        }

        var isUnexplained = cost.FileNanos == 0 && tokens.Total == 0;
        return new(
            slug,
            model.Id,
            FingerprintOf(model),
            input.PerMillion(prices.Input),
            output.PerMillion(prices.Output),
            isUnexplained ? cost.ReportedNanos : input.Scale(model.PerRequestNanos),
            input.Scale(UnitOf(model).Nanos ?? 0)
        );
    }

    public bool AppliesTo(ModelOffer model) => FilePrices == FingerprintOf(model);

    /// <summary>The model at these prices. Cache and long-context prices rise in step.</summary>
    public ModelOffer Raise(ModelOffer model)
    {
        var file = model.Prices ?? new(0, 0, 0, 0, 0);
        long In(long price) => Math.Max(file.Input == 0 ? Input : 0, new Part(Input, file.Input, 0).Scale(price));
        long Out(long price) => Math.Max(file.Output == 0 ? Output : 0, new Part(Output, file.Output, 0).Scale(price));
        TokenPrices Raised(TokenPrices prices) =>
            new(
                In(prices.Input),
                Out(prices.Output),
                In(prices.CacheRead),
                In(prices.CacheWrite),
                In(prices.CacheWrite1h)
            );
        return model with
        {
            Prices = Raised(file),
            LongContext = model.LongContext is { } tier ? tier with { Prices = Raised(tier.Prices) } : null,
            ImageOutputPrice = model.ImageOutputPrice is { } drawn ? Out(drawn) : null,
            PerRequestNanos = PerRequestNanos,
            PerImageNanos = model.PerImageNanos is null ? null : PerImageNanos,
            PerMinuteNanos = UnitOf(model).Field == "price_per_minute" ? PerImageNanos : model.PerMinuteNanos,
            PerMillionCharactersNanos =
                UnitOf(model).Field == "price_per_mchar" ? PerImageNanos : model.PerMillionCharactersNanos,
        };
    }

    /// <summary>The fields of the workshop file that are too low, each with the value in it and the value to write.</summary>
    public IEnumerable<(string Field, long InFile, long Seen)> Corrections(ModelOffer model) =>
        new (string Field, long InFile, long Seen)[]
        {
            ("price_in_per_mtok", model.Prices?.Input ?? 0, Input),
            ("price_out_per_mtok", model.Prices?.Output ?? 0, Output),
            ("price_per_request", model.PerRequestNanos, PerRequestNanos),
            (UnitOf(model).Field, UnitOf(model).Nanos ?? 0, PerImageNanos),
        }.Where(price => price.Seen > price.InFile);

    /// <summary>Tells the organizer what to write.</summary>
    public string Advice(ModelOffer model) =>
        $"The provider bills more for {Model} than the workshop file says. Minter charges what is reported and sets aside as much, "
        + "but calls that were already running can pass the cap. "
        + $"Write {string.Join(" and ", Corrections(model).Select(price => Setting(price.Field, price.Seen)))}.";

    internal bool IsOnlyFee(ModelOffer model) => Corrections(model).All(price => price.Field == "price_per_request");

    /// <summary>The dearer of the two in each price, unless the other is of an earlier file.</summary>
    internal SeenPrice AtLeast(SeenPrice? other) =>
        other?.FilePrices != FilePrices
            ? this
            : this with
            {
                Input = Math.Max(Input, other.Input),
                Output = Math.Max(Output, other.Output),
                PerRequestNanos = Math.Max(PerRequestNanos, other.PerRequestNanos),
                PerImageNanos = Math.Max(PerImageNanos, other.PerImageNanos),
            };

    /// <summary>The model's price that is neither for tokens nor for the request.</summary>
    internal static (string Field, long? Nanos) UnitOf(ModelOffer model) =>
        model switch
        {
            { PerImageNanos: null, PerMinuteNanos: { } minute } => ("price_per_minute", minute),
            { PerImageNanos: null, PerMillionCharactersNanos: { } million } => ("price_per_mchar", million),
            _ => ("price_per_image", model.PerImageNanos),
        };

    private static string Setting(string field, long nanos) =>
        string.Create(CultureInfo.InvariantCulture, $"`{field}: {RoundedUp(nanos)}`");

    /// <summary>Dollars with four significant digits.</summary>
    private static decimal RoundedUp(long nanos)
    {
        var step = (long)Math.Pow(10, Math.Max(0, nanos.ToString(CultureInfo.InvariantCulture).Length - 4));
        return Nanos.ToDollars((nanos + step - 1) / step * step);
    }

    private static string FingerprintOf(ModelOffer model) =>
        string.Join(
            ' ',
            [
                .. new[] { model.Prices, model.LongContext?.Prices }
                    .OfType<TokenPrices>()
                    .SelectMany(prices => PriceField.All.Select(field => (long?)field.Of(prices))),
                model.ImageOutputPrice,
                model.PerRequestNanos,
                UnitOf(model).Nanos,
            ]
        );

    /// <summary>A part of one request's cost.</summary>
    private readonly record struct Part(long Reported, long ByFile, long Tokens)
    {
        public long Scale(long price) => Reported <= ByFile || ByFile <= 0 ? price : Share(price, ByFile);

        public long PerMillion(long price) =>
            ByFile <= 0 && Tokens > 0 ? Math.Max(price, Share(TokenPrices.TokensPerPrice, Tokens)) : Scale(price);

        private long Share(long times, long over) =>
            (long)Int128.Min(Nanos.Max, (((Int128)Reported * times) + over - 1) / over);
    }

    internal sealed class Table : IEntityTypeConfiguration<SeenPrice>
    {
        public void Configure(EntityTypeBuilder<SeenPrice> builder) =>
            builder.ToTable("seen_prices").HasKey(price => new { price.Workshop, price.Model });
    }
}

/// <summary>One request's cost as the provider reports it and by the file, each with the part that is for output.</summary>
public readonly record struct ReportedCost(
    TokenCounts Tokens,
    long ReportedNanos,
    long? ReportedOutputNanos,
    long FileNanos,
    long FileOutputNanos
)
{
    /// <summary>The part of the reported cost that is a fee for the request, where the provider tells that.</summary>
    public long? ReportedFeeNanos { get; init; }
}
