using Minter.Ledger.Holds;
using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Operations.States;

/// <summary>A budget is seldom spent to zero. It counts as spent once it cannot cover the smallest call that is of use.</summary>
internal static class LeastCall
{
    private const int ShortestRequestBytes = 100;

    /// <summary>Embeddings cost next to nothing, so money for one says nothing where there are also models to chat with.</summary>
    private static readonly ModelKind[] MainKindFirst =
    [
        ModelKind.Chat,
        ModelKind.Image,
        ModelKind.Transcription,
        ModelKind.Speech,
        ModelKind.Embedding,
    ];

    /// <summary>The hold of the shortest request to the cheapest model of the main kind.</summary>
    public static long NanosOf(IEnumerable<ModelOffer> models) =>
        models.GroupBy(model => Array.IndexOf(MainKindFirst, model.Kind())).MinBy(kind => kind.Key)?.Min(NanosOf) ?? 0;

    public static long NanosOf(ModelOffer model)
    {
        // A hold prices input as a cache write where that is dearer, so this does too.
        var prompt = model.InputOverheadTokens + ShortestRequestBytes;
        return model.ShortAudioNanos()
            + Math.Max(
                model.CostNanos(new(prompt, HoldRequest.ShortestAnswerTokens), images: 1),
                model.CostNanos(new(0, HoldRequest.ShortestAnswerTokens, CacheWrite: prompt), images: 1)
            );
    }
}
