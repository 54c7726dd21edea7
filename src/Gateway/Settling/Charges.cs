using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Money;
using Minter.Ledger.Prices;

namespace Minter.Gateway.Settling;

/// <summary>What a request costs, given how it ended: the table in docs/cap.md.</summary>
internal static class Charges
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    public static Charge Decide(Grant grant, bool endedWell)
    {
        var (reply, status) = (grant.Reply, grant.Status);
        if (grant.Wire.Billing == Billing.Free)
        {
            return endedWell && status < 300
                ? Charge.Exact(0, default, upstreamStatus: status)
                : Charge.Nothing(status);
        }

        if (status >= 300 || (status == 0 && !grant.WasSent))
        {
            return grant.ErrorBilling switch
            {
                ErrorBilling.Everything => Charge.Estimated(status),
                ErrorBilling.Input => InputOnly(grant),
                _ => Charge.Nothing(status),
            };
        }

        // OpenRouter does not bill an answer that ends in an error, however far it got.
        if (grant.Target.IsOpenRouter && reply.FinishedInError && reply.ProviderCostNanos is not > 0)
        {
            return Charge.Nothing(status);
        }

        var needsNoUsage = grant.Model.Prices is null or { Input: 0, Output: 0 };
        if (
            reply.Usage is not null
            || (endedWell && reply.SawOutput && needsNoUsage)
            || reply.ProviderCostNanos > grant.Hold.AmountNanos
        )
        {
            var cost = CostOf(grant);
            return Charge.AtLeast(cost.FileNanos, cost.Tokens, reply.ProviderCostNanos, status);
        }

        if (reply.SawOutput || !(reply.SawError || (endedWell && reply.IsUnderstood)))
        {
            return Charge.Estimated(status);
        }

        return reply.SawError || !reply.SawModel ? Charge.Nothing(status) : InputOnly(grant);
    }

    /// <summary>The cost by the file, beside what the provider reports.</summary>
    public static ReportedCost CostOf(Grant grant)
    {
        var (model, reply, usage) = (grant.Model, grant.Reply, grant.Reply.Usage ?? default);

        // The OpenAI formats do not say for how long tokens were cached, so the request has to.
        var tokens =
            grant.Scan.MarksCacheForAnHour && grant.Wire.Dialect == Dialect.OpenAI
                ? usage.Tokens with
                {
                    CacheWrite = 0,
                    CacheWrite1h = usage.Tokens.CacheWrite,
                }
                : usage.Tokens;

        // Without a count of the tokens that were drawn, all of them may have been.
        var drawn = Math.Min(
            tokens.Output,
            usage.DrawnTokens > 0 ? usage.DrawnTokens
                : reply.Images > 0 ? tokens.Output
                : 0
        );
        var outputPrice = model.PricesFor(usage.PromptTokens)?.Output ?? 0;
        var surcharge = TokenPrices.CostNanos(drawn, (model.ImageOutputPrice ?? 0) - outputPrice);
        return new(
            tokens,
            reply.ProviderCostNanos ?? 0,
            usage.OutputCostNanos,
            model.CostNanos(tokens, reply.Images, usage.PromptTokens) + surcharge,
            TokenPrices.CostNanos(tokens.Output, outputPrice) + surcharge
        );
    }

    /// <summary>What is set aside for an image is all for its output.</summary>
    private static Charge InputOnly(Grant grant) =>
        grant.Wire.Billing == Billing.Images
            ? Charge.Nothing(grant.Status)
            : Charge.Unanswered(grant.Cost.FixedNanos, grant.Status);
}
