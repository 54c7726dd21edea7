using Minter.Gateway.Calls;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Settling;

/// <summary>Holds a provider's counts against the request and the reply that they are for.</summary>
internal static class UsageCheck
{
    /// <summary>Whether the reply has counts, and they are too low to be the true ones.</summary>
    public static bool FindsTooLow(Grant grant) =>
        grant is { Reply.Usage: { } usage, Model.Prices: not (null or { Input: 0, Output: 0 }) }
        && (usage.PromptTokens < grant.Bound.Floor.ToCharge || !CoversAnswers(grant, usage.Tokens.Output));

    /// <summary>Whether the prompt's count can be that of all of it, so that later turns may be held by it.</summary>
    public static bool CoversWholePrompt(Grant grant, ReportedUsage usage) =>
        usage.PromptTokens >= Math.Max(grant.Bound.Floor.ToCharge, grant.Bound.Floor.ToRemember)
        // A turn has all the messages of the one that it continues. It may have lost reasoning or tools, but seldom half of its tokens.
        && usage.PromptTokens >= (grant.Conversation?.Continued?.Tokens / 2 ?? 0);

    private static bool CoversAnswers(Grant grant, long outputTokens)
    {
        var reply = grant.Reply;
        if (grant.Request.Answers == 1)
        {
            return outputTokens >= Math.Max(reply.Text.LeastBelievableTokens, reply.Text.Bytes > 0 ? 1 : 0);
        }

        // An answer that was cut short has had about as many tokens as its limit.
        return !reply.CountsOneChoice
            && reply.HasEnded
            && outputTokens >= reply.Text.LeastTokens
            && (reply.EndedAnswers < 2 || outputTokens >= reply.CutAnswers * grant.OutputLimit * 3 / 4);
    }
}
