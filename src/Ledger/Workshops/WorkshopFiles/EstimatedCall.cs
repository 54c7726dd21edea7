using Minter.Ledger.Providers;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>A kind of call that <c>allow_estimates</c> lets a key hold an estimate for, at one model.</summary>
/// <param name="HeldNanos">About what the cap holds for an ordinary one. Null where that depends on the request.</param>
/// <param name="ExcessNanos">The most that one can take a key or a group past its budget.</param>
public sealed record EstimatedCall(string What, string ModelId, Int128? HeldNanos, Int128 ExcessNanos)
{
    private const string Search = "A web search";

    /// <summary>How many such calls can end, one after another, within the usual wait.</summary>
    private const int MostTurns = 4;

    /// <summary>The most that a chat is held for.</summary>
    private const long ImagesInMillionTokens = 2000;

    /// <summary>Of each kind, the one that can take a key furthest.</summary>
    public static List<EstimatedCall> DearestOf(Workshop workshop) =>
        [.. AllOf(workshop).GroupBy(call => call.What).Select(kind => kind.MaxBy(call => call.ExcessNanos)!)];

    internal static IEnumerable<EstimatedCall> AllOf(Workshop workshop) =>
        from model in workshop is { AllowsEstimates: true, Can.MeterCalls: true } ? workshop.Models : []
        from call in At(model, workshop)
        where call.ExcessNanos > 0
        select call with
        {
            ExcessNanos = Int128.Min(call.ExcessNanos, workshop.CapNanos),
        };

    public string Describe(long capNanos) =>
        $"{What} on {ModelId}: up to {Dollars(ExcessNanos)} past it."
        + (
            HeldNanos is { } held && held > 0 && held <= capNanos
                ? $" For an ordinary one the cap holds {Dollars(held)}, so {capNanos / held} can run at once and others wait."
                : ""
        );

    /// <summary>Null unless the cap leaves most of a room that makes such a call together to wait too long.</summary>
    internal string? CautionFor(Workshop workshop)
    {
        if (HeldNanos is not { } held || held == 0)
        {
            return null;
        }

        var atOnce = workshop.CapNanos / held;
        var remedy =
            $"Raise cap_usd{(What == Search ? ", lower max_searches" : "")}, or use a model with a smaller context.";
        return atOnce == 0
                ? $"{What} on {ModelId} usually holds {Dollars(held)}. That is more than the cap, so it is refused. {remedy}"
            : atOnce * MostTurns < workshop.RoomSize
                ? $"{What} on {ModelId} holds {Dollars(held)} of the cap, so {atOnce} can run at once. "
                    + $"If all {workshop.RoomSize} keys send one together, some wait too long and get 429. {remedy}"
            : null;
    }

    private static string Dollars(Int128 nanos) => Nanos.Format((long)Int128.Min(nanos, long.MaxValue));

    private static IEnumerable<EstimatedCall> At(ModelOffer model, Workshop workshop)
    {
        if (model.Kind() == ModelKind.Transcription)
        {
            yield return new("Compressed audio", model.Id, null, model.MostAudioExcessNanos());
        }

        if (model.Prices is not { Output: > 0 } || ModelKinds.KindByName(model.Id) is not null)
        {
            yield break;
        }

        if (model.ContextTokens is not { } context)
        {
            // Nothing bounds their number but the estimate that the key must hold.
            var room =
                (Int128)(workshop.BudgetNanos ?? workshop.GroupBudgetNanos ?? workshop.CapNanos)
                + workshop.OverdraftNanos;
            var estimate = Math.Max(1, model.Prices.Input) * (Int128)ImageRule.LinkedTokens;
            var bound = Math.Max(model.Prices.Input, model.PricesFor(long.MaxValue)!.Input) * (Int128)model.ImageTokens;
            yield return new(
                "Linked images",
                model.Id,
                null,
                model.StatedImageTokens is null ? (room * bound / estimate) - room : 0
            );
            yield break;
        }

        yield return new("A PDF", model.Id, Input(model, context, UsualPrice), Input(model, context, DearestPrice));
        if (model.PerSearchNanos is { } fee)
        {
            // The first round is the prompt alone, unless that has a file too.
            var rounds = model.MaxSearches + 1;
            var outputPrice =
                Math.Max(
                    Math.Max(model.Prices.Output, model.PricesFor(long.MaxValue)!.Output),
                    model.ImageOutputPrice ?? 0
                ) + (ImagesInMillionTokens * (model.PerImageNanos ?? 0));
            Int128 Output(long limit) => TokenPrices.CostNanos(rounds * limit, outputPrice);
            yield return new(
                Search,
                model.Id,
                Input(model, rounds * context, UsualPrice)
                    + Output(model.DefaultOutputTokens)
                    + (model.MaxSearches * fee),
                Input(model, (rounds + 1) * context, DearestPrice) + Output(model.MaxOutputTokens ?? context)
            );
        }
    }

    private static Int128 Input(ModelOffer model, long tokens, Func<TokenPrices, long> price) =>
        TokenPrices.CostNanos(tokens, Math.Max(price(model.Prices!), price(model.PricesFor(tokens)!)));

    private static long UsualPrice(TokenPrices prices) => Math.Max(prices.Input, prices.CacheWrite);

    /// <summary>Some providers bill a prompt that is marked for the cache as written and as read.</summary>
    private static long DearestPrice(TokenPrices prices) =>
        Math.Max(UsualPrice(prices), prices.CacheWrite1h) + prices.CacheRead;
}
