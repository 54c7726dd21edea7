using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;

namespace Minter.Gateway.Settling;

internal static class Charges
{
    /// <summary>What a request costs, given how it ended.</summary>
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    public static Charge Decide(Grant grant, bool endedWell)
    {
        var (model, billing) = (grant.Model, grant.Wire.Billing);
        var (reply, status) = (grant.Reply, grant.Status);
        if (status >= 300 || (status == 0 && !grant.Body.WasSent))
        {
            return Charge.Nothing(status);
        }

        if (billing == Billing.Free)
        {
            return endedWell ? Charge.Exact(0, default, upstreamStatus: status) : Charge.Nothing(status);
        }

        if (reply.Usage is { } usage)
        {
            // The OpenAI formats do not say for how long tokens were cached, so the request has to.
            var tokens =
                grant.Scan.MarksCacheForAnHour && grant.Wire.Dialect == Dialect.OpenAI
                    ? usage.Tokens with
                    {
                        CacheWrite = 0,
                        CacheWrite1h = usage.Tokens.CacheWrite,
                    }
                    : usage.Tokens;
            return Charge.Exact(
                model.CostNanos(tokens, reply.Images, usage.PromptTokens),
                tokens,
                usage.ProviderCostNanos,
                status
            );
        }

        if (reply.SawError && !reply.SawOutput)
        {
            return Charge.Nothing(status);
        }

        var needsNoUsage = model.Prices is null or { Input: 0, Output: 0 };
        return endedWell && reply.SawOutput && needsNoUsage
            ? Charge.Exact(model.CostNanos(default, reply.Images), default, upstreamStatus: status)
            : Charge.Estimated(status);
    }
}
