using Minter.Gateway.Calls;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Settling;

/// <summary>Holds a provider's counts against the request and the reply that they are for.</summary>
internal static class UsageCheck
{
    /// <summary>An answer can be cut short below its limit, by the model's own or by its context. Seldom below this.</summary>
    private const long SureCutTokens = 1024;

    /// <summary>Whether the reply has counts, and they are too low to be the true ones.</summary>
    public static bool FindsTooLow(Grant grant) =>
        grant is { Reply.Usage: { } usage, Model.Prices: not (null or { Input: 0, Output: 0 }) }
        && (usage.PromptTokens < LeastInput(grant) || !CoversAnswers(grant, usage.Tokens.Output));

    /// <summary>Whether the prompt's count can be that of all of it, so that later turns may be held by it.</summary>
    public static bool CoversWholePrompt(Grant grant, ReportedUsage usage) =>
        usage.PromptTokens >= Math.Max(grant.Bound.Floor.ToCharge, grant.Bound.Floor.ToRemember)
        // A turn has all the messages of the one that it continues. It may have lost reasoning or tools, but seldom half of its tokens.
        && usage.PromptTokens >= (grant.Conversation?.Continued?.Tokens / 2 ?? 0);

    private static long LeastInput(Grant grant) =>
        Math.Min(grant.Bound.Floor.ToCharge, grant.Target.Upstream.Profile.ShortensPrompts ? 1 : long.MaxValue);

    private static bool CoversAnswers(Grant grant, long outputTokens)
    {
        var reply = grant.Reply;
        var request = grant.Request;
        var text = request.MayBeEchoed ? default : reply.Text;
        if (outputTokens == 0 && reply.SawOutput && request is { HasOutputLimit: true, MayBeEchoed: false })
        {
            return false;
        }

        return request.Answers == 1
            ? outputTokens >= text.LeastBelievableTokens
            : reply is { CountsOneChoice: false, HasEnded: true }
                && outputTokens >= Math.Max(text.LeastTokens, request.Prompts)
                && (
                    reply.EndedAnswers < 2
                    || outputTokens >= reply.CutAnswers * Math.Min(grant.OutputLimit, SureCutTokens) * 3 / 4
                );
    }
}
