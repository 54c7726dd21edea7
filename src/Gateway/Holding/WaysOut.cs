using System.Globalization;
using Minter.Gateway.Calls;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Holding;

/// <summary>What the holder of a key that cannot pay for a request can do instead. Each way is priced before it is named.</summary>
internal static class WaysOut
{
    /// <summary>A way that leaves less for the question or the answer is none.</summary>
    private const long UsefulTokens = 256;

    /// <param name="roomNanos">The most that the key can hold.</param>
    /// <param name="others">The key's other models, at the prices that they are held at.</param>
    public static string Of(
        BoundedRequest request,
        HoldRequest cost,
        ModelOffer model,
        long roomNanos,
        IEnumerable<ModelOffer> others
    )
    {
        var (scan, wire) = (request.Read.Scan, request.Read.Wire);
        long Nanos(ModelOffer offer, long inputTokens) =>
            (
                HoldPricing.Price(
                    cost,
                    request with
                    {
                        Bound = request.Bound with { InputTokens = inputTokens },
                    },
                    offer
                ) with
                {
                    MinOutputTokens = UsefulTokens,
                }
            ).LeastNanos;

        List<string> ways = [];
        var bytes = LargestWithin(scan.TextBytes - 1, size =>
            Nanos(model, size + model.InputOverheadTokens) <= roomNanos
        );
        if (bytes >= (scan.Outline?.StandingBytes ?? 0) + UsefulTokens)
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
                wire.Billing != Billing.InputOnly
                && KindOf(other) == KindOf(model)
                && !(other.ContextTokens < cost.EstimatedTokens)
            )
            .Select(other =>
                (
                    other.Id,
                    Nanos: Nanos(other, Math.Min(request.Bound.UnmatchedTokens, other.ContextTokens ?? long.MaxValue))
                )
            )
            .Where(other => other.Nanos <= roomNanos)
            .OrderByDescending(other => other.Nanos);
        ways.AddRange(cheaper.Take(1).Select(other => $"switch to the model `{other.Id}`"));
        return ways.Count == 0
            ? "To go on, ask the organizer for more."
            : $"You can {string.Join("; or ", ways)}; or ask the organizer for more.";
    }

    private static (bool, bool, bool) KindOf(ModelOffer model) =>
        (model.Prices is null, model.Prices is { Input: > 0, Output: 0 }, SearchingModels.Includes(model.Id));

    private static long LargestWithin(long most, Func<long, bool> fits)
    {
        var least = 0L;
        while (least < most)
        {
            var middle = (least + most + 1) / 2;
            (least, most) = fits(middle) ? (middle, most) : (least, middle - 1);
        }

        return least;
    }
}
