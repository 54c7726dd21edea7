using Minter.Gateway.Calls;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Settling;

/// <summary>What a request costs, given how it ended: the table in docs/cap.md.</summary>
internal static class Charges
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    public static Charge Decide(Grant grant, bool endedWell)
    {
        var reply = grant.Reply;
        var status = grant.Status;
        if (grant.IsGivenBack)
        {
            return Charge.GivenBack;
        }

        if (grant.Request.IsFree)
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

        if (
            grant.Target.Upstream.Profile.FailedAnswersAreFree
            && reply.FinishedInError
            && reply.ProviderCostNanos is not > 0
        )
        {
            return Charge.Nothing(status);
        }

        if (grant.Request.KnowsCost(reply, grant.Model, endedWell) || reply.ProviderCostNanos > grant.Hold.AmountNanos)
        {
            var cost = grant.Request.CostOf(reply, grant.Model);
            var reported = Charge.AtLeast(cost.FileNanos, cost.Tokens, reply.ProviderCostNanos, status);
            return UsageCheck.FindsTooLow(grant) && reported.CostNanos <= grant.Hold.AmountNanos
                ? Charge.Estimated(status)
                : reported;
        }

        if (reply.SawOutput || !(reply.SawError || (endedWell && reply.IsUnderstood)))
        {
            return Charge.Estimated(status);
        }

        return reply.SawError || !reply.SawModel ? Charge.Nothing(status) : InputOnly(grant);
    }

    private static Charge InputOnly(Grant grant) =>
        grant.Request.BillsInput
            ? Charge.Unanswered(grant.Cost.FixedNanos, grant.Status)
            : Charge.Nothing(grant.Status);
}
