using Minter.Gateway.Calls;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Where a provider refuses what Minter has added to a request, or a harmless field, this finds what to send instead. Other calls get a
/// correction only once the provider has answered with it, so that no caller can teach the room something false.
/// </summary>
internal static class Corrector
{
    /// <summary>A limit that is too high beside a prompt this short is too high beside any.</summary>
    private const long ShortPromptTokens = 512;

    /// <summary>
    /// What an output limit of Minter's own is divided by, each time that the provider finds it too high and gives no figures.
    /// </summary>
    private static readonly int[] Lowerings = [2, 4, 8];

    /// <summary>True if the request is worth sending again.</summary>
    public static bool TryCorrect(GatewayCall call, Grant grant, ProviderError error) =>
        TryCorrectFields(grant, error.Reading.RefusedNames) || TryLowerLimit(call, grant, error);

    /// <summary>Call it once the reply has ended. A caller's own choice of who serves it says nothing of the room's calls.</summary>
    public static void Confirm(Grant grant, DateTimeOffset now)
    {
        if (grant is not { Reply: { SawOutput: true, SawError: false }, Request.Routing: null })
        {
            return;
        }

        var shown = grant.Bounded.Tried;
        var usage = grant.Reply.Usage;
        var prompts = grant.Request.Answers * (1 + grant.Bound.LaterRounds);
        if (usage?.PromptTokens > grant.Model.ContextTokens * prompts && grant.Request.HasOutputLimit)
        {
            shown = shown with { HasLargerContext = true };
        }

        if (!ReferenceEquals(shown, Corrections.None))
        {
            var isShort =
                Math.Max(grant.Cost.EstimatedTokens, usage?.PromptTokens ?? long.MaxValue) <= ShortPromptTokens;
            grant.Target.Remember(
                grant.Model,
                grant.Format,
                shown with
                {
                    LimitField =
                        usage?.Tokens.Output > 2 * grant.OutputLimit * grant.Request.Answers ? null : shown.LimitField,
                    OutputTokens = isShort ? shown.OutputTokens : null,
                    LimitsAt = now,
                }
            );
        }
    }

    private static bool TryCorrectFields(Grant grant, IReadOnlyCollection<string> refused)
    {
        var tried = grant.Bounded.Tried;
        var sending = grant.Sending;
        var otherField = tried.LimitField is null ? grant.Request.LimitFieldInsteadOf(refused, sending) : null;
        List<string> harmless =
        [
            .. refused.Except(tried.RefusedFields).Where(name => grant.Request.MayLeaveOut(name, sending)),
        ];
        if (otherField is null && harmless.Count == 0)
        {
            return false;
        }

        grant.Bounded.Tried = tried with
        {
            LimitField = otherField ?? tried.LimitField,
            RefusedFields = tried.RefusedFields.Union(harmless),
        };
        return true;
    }

    private static bool TryLowerLimit(GatewayCall call, Grant grant, ProviderError error)
    {
        var sent = grant.OutputLimit;
        var least = grant.Cost.MinOutputTokens;
        if (call.Lowerings == Lowerings.Length || sent <= least || !grant.Request.MayLower(sent))
        {
            return false;
        }

        var tried = grant.Bounded.Tried;
        if (RoomInAccount(grant, error) is var (allowed, room))
        {
            if (room < least || room >= sent)
            {
                return false;
            }

            call.OutputCeiling = Math.Max(least, room / 2);
            grant.Bounded.Tried = tried with { AccountTokens = allowed };
        }
        else if (error.BlamesOutputLimit || error.Oversize is not null)
        {
            var stated = StatedLimit.In(error.Said ?? "", sent);
            if (stated?.Fitting < least)
            {
                return false;
            }

            var isStated = stated?.Fitting < sent;
            call.OutputCeiling = isStated ? stated!.Value.Fitting : Math.Max(least, sent / Lowerings[call.Lowerings]);

            // Other short prompts have to fit too. From any other start than the default, steps down would end lower than the room needs.
            var forRoom = Math.Min(
                call.OutputCeiling,
                Math.Max(stated?.Context - ShortPromptTokens ?? long.MaxValue, call.OutputCeiling / 2)
            );
            var isFromDefault =
                call.Lowerings == 0 ? sent == grant.Model.DefaultOutputTokens : sent == tried.OutputTokens;
            grant.Bounded.Tried = tried with { OutputTokens = isFromDefault ? forRoom : null };
        }
        else
        {
            return false;
        }

        call.Lowerings++;
        return true;
    }

    /// <summary>
    /// What the account may ask for at once, and what the prompt leaves of that. Null unless the request has asked for more.
    /// </summary>
    private static (long Allowed, long Room)? RoomInAccount(Grant grant, ProviderError error)
    {
        if (error.Oversize is { Allowed: { } stated, Requested: { } requested })
        {
            return (stated, stated - Math.Max(0, requested - grant.OutputLimit));
        }

        return error.Reading.CountedTokensAMinute is { } allowed && grant.CountedTokens > allowed
            ? (allowed, allowed - grant.Cost.EstimatedTokens)
            : null;
    }
}
