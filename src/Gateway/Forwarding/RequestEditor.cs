using System.Globalization;
using Minter.Gateway.Calls;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Takes out of a caller's request what is not forwarded, in place, by overwriting it with spaces.
/// </summary>
internal static class RequestEditor
{
    /// <summary>Anthropic takes no smaller thinking budget, and wants the output limit above it.</summary>
    private const long LeastThinkingTokens = 1024;

    private static ReadOnlySpan<byte> Whitespace => " \t\r\n"u8;

    public static void Apply(Grant grant)
    {
        var (body, scan, limit) = (grant.Body, grant.Scan, grant.Hold.OutputLimit);
        if (scan.ThinkingBudgets is { } budgets && limit < (scan.OutputLimit ?? long.MaxValue))
        {
            budgets.ForEach(budget => FitThinking(body.Bytes, scan, budget, limit));
        }

        // From an effort, OpenRouter works out a budget for Claude that is never below the least.
        if (
            scan.ReasoningSettings is { } settings
            && limit <= LeastThinkingTokens
            && limit != scan.OutputLimit
            && grant.Model.Id.Contains("claude", StringComparison.OrdinalIgnoreCase)
        )
        {
            foreach (var (name, member) in settings)
            {
                scan.Removals.Add(member);
                scan.NameAsDropped(name);
            }
        }

        if (scan.ModelInBody is { } named && named.Name != grant.Model.Id)
        {
            scan.Removals.Add(named.Member);
        }

        foreach (var member in scan.Removals)
        {
            Blank(body.Bytes, member);
        }
    }

    private static void FitThinking(Span<byte> json, RequestScan scan, ThinkingBudget budget, long limit)
    {
        if (budget.Tokens < limit)
        {
            return;
        }

        if (limit > LeastThinkingTokens)
        {
            // Half is left for the answer. The old number has at least as many digits, unless it had an exponent.
            json[budget.Value].Fill((byte)' ');
            if (
                Math.Max(LeastThinkingTokens, limit / 2)
                    .TryFormat(json[budget.Value], out _, provider: CultureInfo.InvariantCulture)
            )
            {
                return;
            }
        }

        var (name, member) = budget.Owner!.Value;
        scan.Removals.Add(member);
        scan.NameAsDropped(name);
    }

    /// <summary>Takes out a member and one comma beside it: the next, or for the last member the one before.</summary>
    private static void Blank(Span<byte> json, Range member)
    {
        json[member].Fill((byte)' ');
        var next = member.End.Value + json[member.End..].IndexOfAnyExcept(Whitespace);
        var beside = json[next] == ',' ? next : json[..member.Start].LastIndexOfAnyExcept(Whitespace);
        if (json[beside] == ',')
        {
            json[beside] = (byte)' ';
        }
    }
}
