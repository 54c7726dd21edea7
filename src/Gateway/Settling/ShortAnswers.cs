using Minter.Gateway.Calls;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Settling;

/// <summary>Says why an answer ended early, where that was Minter's doing. Clients seldom tell their users.</summary>
internal static class ShortAnswers
{
    /// <summary>Null where the limit that ended the answer was the caller's or the provider's.</summary>
    public static RefusalRow? NoteOf(GatewayCall call, Grant grant, DateTimeOffset now)
    {
        var limit = grant.OutputLimit;
        var tokens = Refuse.Count(limit);
        var reasoning =
            grant.Reply.Text.Bytes == 0 || grant.Bound.ReasoningTokens > 0
                ? " A model's reasoning counts toward the limit, and can use all of it."
                : "";
        RefusalRow Note(string code, string message, long? neededNanos = null) =>
            new()
            {
                Id = call.Id,
                Workshop = call.Key!.Workshop,
                KeyId = call.Key.KeyId,
                At = now,
                Code = code,
                Message = message,
                NeededNanos = neededNanos,
            };

        if (limit < grant.Cost.WantedOutputTokens)
        {
            return Note(
                RefusalRow.CutShort,
                $"An answer was cut short at {tokens} tokens, because no money was free for more. "
                    + $"Run fewer calls at once, or ask the organizer for more.{reasoning}",
                grant.Hold.AmountNanos - grant.Cost.ReliefNanos + grant.Cost.NanosPerOutputToken
            );
        }

        // An answer that ends far below the limit has met another, such as a full context.
        var asked = grant.Request.AskedOutputLimit;
        if (limit == asked || grant.Reply.Usage?.Tokens.Output < limit / 2)
        {
            return null;
        }

        return Note(RefusalRow.AtLimit, $"An answer ended at {tokens} tokens, {CauseOf(grant)}{reasoning}");
    }

    private static string CauseOf(Grant grant) =>
        grant.OutputLimit switch
        {
            var limit when limit < grant.Bound.OutputTokens =>
                "because the provider refused a higher limit. Ask for the rest in another call.",
            var limit when limit >= grant.Model.MaxOutputTokens =>
                "the most that the workshop allows this model (`max_output_tokens`). Ask for the rest in another call.",
            var limit
                when grant.Request.AskedOutputLimit is null
                    && limit == grant.Model.DefaultOutputTokens + grant.Bound.ReasoningTokens =>
                "the limit that Minter sets where a request has none. For a longer one, send an output limit such as `max_tokens`.",
            _ =>
                "which Minter set to leave the prompt room in the model's context. Send less, or an output limit of your own that fits.",
        };
}
