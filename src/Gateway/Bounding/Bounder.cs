using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Telemetry;

namespace Minter.Gateway.Bounding;

/// <summary>Finds a request's model, and the most tokens that it can be billed for there.</summary>
internal sealed class Bounder(StoredInput storedInput, EarlierTurns earlierTurns, UpstreamTargets targets)
{
    /// <exception cref="RefusedException">Its cost cannot be bounded, or no call can reach the provider.</exception>
    public async ValueTask<BoundedRequest> BoundAsync(GatewayCall call, Workshop workshop, FormatRequest request)
    {
        var model = workshop.ResolveModel(request.Model);
        var target = targets.Of(workshop.UpstreamOf(model));
        if (model is null)
        {
            return new(workshop, request, target, null, default);
        }

        GatewayTelemetry.Describe(call, request.Format, workshop, model);
        if (target.Problem is { } problem)
        {
            throw new RefusedException(Refuse.UpstreamAccount(problem));
        }

        var stored = request.References is null
            ? default
            : await storedInput.CountTokensAsync(call.Key!, workshop, request, model);
        var conversation = await earlierTurns.MatchAsync(call.Key!, target.Upstream, request, model);
        var bound = request.BoundAt(
            model,
            new(target.Upstream, stored.Most, conversation?.SavedTokens ?? 0)
            {
                LikelyStoredTokens = stored.Likely,
                MayPassContext = target.CorrectionsOf(model, request.Format).HasLargerContext,
            }
        );
        return new(workshop, request, target, model, bound, conversation);
    }
}
