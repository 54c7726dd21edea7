using Minter.Gateway.Errors;
using Minter.Ledger.Prices;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Gateway.Formats.Audio;

internal static class AudioModels
{
    public const int TokensASecond = ModelKinds.AudioTokensASecond;

    public static bool BillsTokens(this ModelOffer offer) => offer.Prices is not (null or { Input: 0, Output: 0 });

    public static bool IsFree(this ModelOffer offer) => offer.PerMinuteNanos is not > 0 && !offer.BillsTokens();

    /// <param name="work">Completes "has no price for …".</param>
    /// <param name="field">The price that it lacks.</param>
    public static Refusal Unpriced(ModelOffer offer, string work, string field) =>
        Refuse.Invalid(
            $"The model `{offer.Id}` has no price for {work}. Pick a model for that from GET /v1/models, "
                + $"or ask the organizer to offer one with `{field}`.",
            "model"
        );

    /// <summary>A charge by the file. Counts that the provider has not reported are not shown as its own.</summary>
    public static ReportedCost CostOf(AudioReply reply, long fileNanos) =>
        new(reply.Usage?.Tokens ?? default, reply.ProviderCostNanos ?? 0, null, fileNanos, 0);
}
