using System.Globalization;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Holding;

/// <summary>What the holder of a key that cannot pay for a request can do instead. Each way is priced before it is named.</summary>
internal static class WaysOut
{
    /// <summary>A way out is named only if it leaves this many tokens for the question, and as many for the answer.</summary>
    private const long UsefulTokens = 256;

    /// <param name="roomNanos">The most that the key can hold.</param>
    /// <param name="others">The key's other models, at the prices that they are held at.</param>
    public static string Of(
        BoundedRequest bounded,
        HoldRequest cost,
        ModelOffer model,
        long roomNanos,
        IEnumerable<ModelOffer> others
    )
    {
        if (bounded.Bound.Cause is { } cause)
        {
            var lower = cost.ReliefNanos > 0 && cause.WayToLowerEstimate is { } way ? $"{way}; or " : "";
            return $"You can {lower}{cause.WayOut}; or ask the organizer for more.";
        }

        var request = bounded.Request;
        long Nanos(ModelOffer offer, long inputTokens)
        {
            var bound = bounded.Bound;
            var reread = (long)((Int128)bound.RereadTokens * inputTokens / Math.Max(1, bound.InputTokens));
            var hold = HoldPricing.Price(
                cost,
                request,
                bound with
                {
                    InputTokens = inputTokens,
                    RereadTokens = reread,
                },
                offer
            );
            return (hold with { MinOutputTokens = UsefulTokens }).LeastNanos;
        }

        List<string> ways = [];
        var bytes = LargestWithin(request.TextBytes - 1, size =>
            Nanos(
                model,
                size + (long)((Int128)request.AddedTokens * size / request.TextBytes) + model.InputOverheadTokens
            ) <= roomNanos
        );
        if (bytes >= request.StandingBytes + UsefulTokens)
        {
            ways.Add(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"start a new conversation or send less: {bytes:N0} bytes of text still fit"
                )
            );
        }

        var cheaper = others
            .Where(other =>
                request.MaySwitchModel
                && KindOf(other) == KindOf(model)
                && !(other.ContextTokens < cost.EstimatedTokens)
            )
            .Select(other =>
                (
                    other.Id,
                    Nanos: Nanos(other, Math.Min(bounded.Bound.UnmatchedTokens, other.ContextTokens ?? long.MaxValue))
                )
            )
            .Where(other => other.Nanos <= roomNanos)
            .OrderByDescending(other => other.Nanos);
        ways.AddRange(cheaper.Take(1).Select(other => $"switch to the model `{other.Id}`"));
        return ways.Count == 0
            ? "To go on, ask the organizer for more."
            : $"You can {string.Join("; or ", ways)}; or ask the organizer for more.";
    }

    /// <summary>For a request that the key could hold as an estimate.</summary>
    public static string ByEstimate(DearPart? cause, long estimateNanos) =>
        $"It is likely to cost under {Ledger.Money.Nanos.Format(estimateNanos)} before its answer. "
        + $"Ask the organizer to set `allow_estimates`{(cause is null ? "" : $"; or {cause.WayOut}")}.";

    private static (bool, bool, bool) KindOf(ModelOffer model) =>
        (model.Prices is null, model.Prices is { Input: > 0, Output: 0 }, model.Traits.HasFlag(ModelTraits.Searches));

    private static long LargestWithin(long most, Func<long, bool> fits)
    {
        var least = 0L;
        while (least < most)
        {
            var middle = (least + most + 1) / 2;
            if (fits(middle))
            {
                least = middle;
            }
            else
            {
                most = middle - 1;
            }
        }

        return least;
    }
}
