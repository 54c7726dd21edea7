using System.Globalization;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>
/// Takes out of a caller's request what is not forwarded, in place, by overwriting it with spaces.
/// </summary>
internal static class RequestEditor
{
    /// <summary>Anthropic takes no smaller thinking budget, and wants the output limit above it.</summary>
    private const long LeastThinkingTokens = 1024;

    private static ReadOnlySpan<byte> Whitespace => " \t\r\n"u8;

    public static void Apply(Span<byte> json, RequestScan scan, Sending sending)
    {
        var limit = sending.OutputLimit;
        if (scan.ThinkingBudgets is { } budgets && limit < (scan.OutputLimit ?? long.MaxValue))
        {
            foreach (var budget in budgets)
            {
                FitThinking(json, scan, budget, limit);
            }
        }

        if (
            scan.ReasoningSettings is { } settings
            && limit <= LeastThinkingTokens
            && limit != scan.OutputLimit
            && sending.Model.Traits.HasFlag(ModelTraits.NeedsRoomToThink)
        )
        {
            foreach (var (name, member) in settings)
            {
                scan.Removals.Add(member);
                scan.Dropped.Add(name);
            }
        }

        if (sending.RefusedFields.Count > 0)
        {
            foreach (var (name, member) in HarmlessFields.Find(json, sending.RefusedFields))
            {
                scan.Removals.Add(member);
                scan.Dropped.Add(name);
            }
        }

        if (scan.Search is { IsDropped: false } search && sending.Bound.Searches == 0)
        {
            search.IsDropped = true;
            scan.Removals.Add(search.Place);
            scan.Dropped.Add($"tools[]:{search.Type}");
        }

        if (scan.ModelInBody is { } named && named.Name != sending.Model.Id)
        {
            scan.Removals.Add(named.Member);
            scan.ModelInBody = null;
        }

        foreach (var member in scan.Removals)
        {
            Blank(json, member);
        }
    }

    private static void FitThinking(Span<byte> json, RequestScan scan, ThinkingBudget budget, long limit)
    {
        // An earlier try may have taken it out.
        if (budget.Tokens < limit || json[budget.Value.Start] == ' ')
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
        scan.Dropped.Add(name);
    }

    /// <summary>Takes out a member and one comma beside it: the next, or for the last member the one before. Twice is as once.</summary>
    private static void Blank(Span<byte> json, Range member)
    {
        if (json[member.Start] == ' ')
        {
            return;
        }

        json[member].Fill((byte)' ');
        var next = member.End.Value + json[member.End..].IndexOfAnyExcept(Whitespace);
        var beside = json[next] == ',' ? next : json[..member.Start].LastIndexOfAnyExcept(Whitespace);
        if (json[beside] == ',')
        {
            json[beside] = (byte)' ';
        }
    }
}
