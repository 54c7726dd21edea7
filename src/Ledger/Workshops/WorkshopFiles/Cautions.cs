using Minter.Ledger.Prices;
using Minter.Ledger.Providers;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Where a provider or a model is known to bill more than Minter can bound, and what else the file alone does not show.</summary>
public static class Cautions
{
    private const string CapCanBePassed = ProviderProfile.CapCanBePassed;

    /// <summary>Every warning of <c>minter check</c>, for the values in force.</summary>
    public static IReadOnlyList<string> All(Workshop workshop, DateTimeOffset now)
    {
        var findings = new Findings("");
        SenseChecks.Run(workshop, findings);
        foreach (var (field, message) in For(workshop, now))
        {
            findings.Warn(field, message);
        }

        // An adjusted end can make an error of what was right in the file.
        return [.. workshop.ReadingWarnings, .. findings.Errors.Concat(findings.Warnings).Select(Line)];
    }

    internal static string Line(FileProblem problem) =>
        problem.Field is "" ? problem.Message : $"{problem.Field}: {problem.Message}";

    public static IEnumerable<(string Field, string Message)> For(Workshop workshop, DateTimeOffset now)
    {
        var block = workshop.Upstream.Preset.Name;
        if (workshop.KeysExpireAt <= now)
        {
            yield return ("ends_at", "This is in the past, so the keys have expired. Check the year.");
        }

        if (!workshop.IsActive)
        {
            yield return (
                "is_active",
                "The workshop is switched off: no claims and no calls. Set this to true before the event."
            );
        }

        foreach (var caution in PriceCautions.For(workshop))
        {
            yield return caution;
        }

        foreach (var caution in OwnSnippet.Cautions(workshop.Snippet ?? ""))
        {
            yield return ("snippet", caution);
        }

        if (AboutEstimates(workshop) is { } estimates)
        {
            yield return ($"{block}.allow_estimates", estimates);
        }

        foreach (
            var caution in EstimatedCall.AllOf(workshop).Select(call => call.CautionFor(workshop)).OfType<string>()
        )
        {
            yield return ($"{block}.allow_estimates", caution);
        }

        if (!workshop.Can.MeterCalls)
        {
            foreach (var caveat in workshop.Can.Caveats(workshop))
            {
                yield return ($"{block}.mode", caveat);
            }

            yield break;
        }

        foreach (var caution in RefillCautions.For(workshop, now))
        {
            yield return caution;
        }

        foreach (var upstream in workshop.Upstreams())
        {
            var place = workshop.FieldOf(upstream);
            var profile = upstream.Profile;
            foreach (var server in upstream.ProfilesOfAddress)
            {
                if (server.WrongLimitField is { } wrong && wrong.Field == upstream.OutputLimitField)
                {
                    yield return ($"{place}.output_limit_field", wrong.Caution);
                }

                if (server.IgnoredLimitField == upstream.OutputLimitField)
                {
                    yield return (
                        $"{place}.output_limit_field",
                        $"{server.Title} ignores {server.IgnoredLimitField}, {CapCanBePassed}. "
                            + $"Set this to {server.Preset!.OutputLimitField}."
                    );
                }
            }

            if (profile.TakesPriceCeiling && !upstream.SendsMaxPrice)
            {
                yield return (
                    $"{place}.send_max_price",
                    $"{profile.Title} may now use its dearest endpoint, {CapCanBePassed}. "
                        + "`minter check --live` shows the prices to write."
                );
            }
        }

        foreach (var (index, model) in workshop.Models.Index())
        {
            if (AboutModel(workshop.UpstreamOf(model).Profile, model) is { } message)
            {
                yield return ($"{block}.models[{index}].id", message);
            }

            if (model is { PerSearchNanos: not null, ContextTokens: null })
            {
                yield return (
                    $"{block}.models[{index}].price_per_search",
                    $"{model.Id} has no context_tokens, so nothing bounds what its searches read, and they are refused. "
                        + "Add the model's context window."
                );
            }
        }
    }

    private static string? AboutEstimates(Workshop workshop)
    {
        var readers = workshop.Models.Where(model => model.Kind() == ModelKind.Chat).ToList();
        return !workshop.AllowsEstimates ? null
            : !workshop.Can.MeterCalls
                ? $"In mint mode calls go straight to {workshop.Upstream.Preset.Title}, so this does nothing. Remove this line."
            : readers.Count > 0 && readers.TrueForAll(model => model.ContextTokens is null)
                ? "No chat model has context_tokens, so PDFs are still refused. Add the context window of each model that is to read them."
            : null;
    }

    private static string? AboutModel(ProviderProfile profile, ModelOffer model)
    {
        var id = model.Id;
        if (model.Traits.HasFlag(ModelTraits.Searches) && !SearchingModels.IsBounded(model))
        {
            return $"{id} searches the web unasked, and Minter refuses its calls until the file bounds that. "
                + "Set context_tokens and price_per_request, or choose another model.";
        }

        var traits = model.Traits | (profile.TraitsHere?.Invoke(id) ?? 0);
        return traits switch
        {
            _ when traits.HasFlag(ModelTraits.Searches) =>
                $"{id} searches the web unasked, and what it reads and its fees are billed too, "
                    + $"{CapCanBePassed}. Set context_tokens, and price_per_request to its highest fee.",
            _ when traits.HasFlag(ModelTraits.PassesOutputLimit) =>
                $"{(KnownProviders.MakerOf(id, ModelTraits.PassesOutputLimit) ?? profile).Title} is reported not to count reasoning "
                    + $"and function calls against the output limit, {CapCanBePassed}. Leave room under the cap, or choose another model.",
            _ when traits.HasFlag(ModelTraits.IsUnpinned) =>
                $"{profile.Title} chooses who serves {id}, each at a price of its own, {CapCanBePassed}. "
                    + "Name one after a colon, or give the dearest prices, which `minter check --live` shows.",
            _ when traits.HasFlag(ModelTraits.Draws) && model is { DrawsInChat: false, Prices: not null } =>
                $"{id} can draw in a chat, at many times its text price, {CapCanBePassed}. Set price_image_out_per_mtok.",
            _ when traits.HasFlag(ModelTraits.IsRouted) =>
                $"{id} lets the provider choose the model or the rate, {CapCanBePassed}. "
                    + "Give the dearest prices that it can reach, or name one model.",
            _ => null,
        };
    }
}
