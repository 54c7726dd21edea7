using System.Text.RegularExpressions;
using Minter.Ledger.Prices;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Where a provider or a model is known to bill more than Minter can bound, and what else the file alone does not show.</summary>
public static partial class Cautions
{
    private const string CapCanBePassed = "so a request can cost more than its hold and the bill can pass the cap";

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

        if (!workshop.Can.MeterCalls)
        {
            foreach (var caveat in workshop.Can.Caveats(workshop))
            {
                yield return ($"{block}.mode", caveat);
            }

            yield break;
        }

        foreach (
            var (upstream, place) in workshop.Upstreams().Select(upstream => (upstream, workshop.FieldOf(upstream)))
        )
        {
            if (AboutLimitField(upstream) is { } limit)
            {
                yield return ($"{place}.output_limit_field", limit);
            }

            if (AboutProvider(upstream) is { } provider)
            {
                yield return ($"{place}.base_url", provider);
            }

            if (upstream.Is(ProviderPreset.OpenRouter) && !upstream.SendsMaxPrice)
            {
                yield return (
                    $"{place}.send_max_price",
                    $"OpenRouter may now use its dearest endpoint, {CapCanBePassed}. `minter check --live` shows the prices to write."
                );
            }
        }

        foreach (var (index, model) in workshop.Models.Index())
        {
            if (AboutModel(workshop.UpstreamOf(model), model) is { } message)
            {
                yield return ($"{block}.models[{index}].id", message);
            }
        }
    }

    private static string? AboutProvider(Upstream upstream) =>
        upstream.IsAt("groq.com")
            ? "Groq can write an answer and then report an error without usage. "
                + "Minter charges nothing for errors, so leave some room under the cap."
        : upstream.IsAzure
            ? "Azure bills calls that its content filter refuses or that time out, "
                + "and reports no usage for them. Minter charges the most that they can cost, "
                + "so keys can run out sooner than the bill shows."
        : null;

    private static string? AboutLimitField(Upstream upstream) =>
        upstream.OutputLimitField switch
        {
            ProviderPreset.MaxCompletionTokens
                when upstream.IsAt("deepseek.com")
                    || upstream.IsAt("ollama.com")
                    || new Uri(upstream.BaseUrl).Port == 11434 =>
                $"{(upstream.IsAt("deepseek.com") ? "DeepSeek" : "Ollama")} ignores max_completion_tokens, "
                    + $"{CapCanBePassed}. Set this to max_tokens.",
            ProviderPreset.MaxCompletionTokens when upstream.IsAt("mistral.ai") =>
                "Mistral refuses max_completion_tokens. Set this to max_tokens.",
            ProviderPreset.MaxTokens when upstream.IsAt("openai.com") || upstream.IsAzure =>
                "OpenAI's reasoning models refuse max_tokens. Set this to max_completion_tokens.",
            _ => null,
        };

    private static string? AboutModel(Upstream upstream, ModelOffer model) =>
        model.Id switch
        {
            var id when SearchingModels.Includes(id) && !SearchingModels.IsBounded(model) =>
                $"{id} searches the web unasked, and Minter refuses its calls until the file bounds that. "
                    + "Set context_tokens and price_per_request, or choose another model.",
            var id when upstream.IsAt("perplexity.ai") || SearchingModels.Includes(id) =>
                $"{id} searches the web unasked, and what it reads and its fees are billed too, "
                    + $"{CapCanBePassed}. Set context_tokens, and price_per_request to its highest fee.",
            var id when upstream.IsAt("x.ai") || Grok().IsMatch(id) =>
                "xAI is reported not to count reasoning and function calls against the output limit, "
                    + $"{CapCanBePassed}. Leave room under the cap, or choose another model.",
            var id when upstream.Is(ProviderPreset.HuggingFace) && Unpinned().IsMatch(id) =>
                $"Hugging Face chooses who serves {id}, each at a price of its own, {CapCanBePassed}. "
                    + "Name one after a colon, or give the dearest prices, which `minter check --live` shows.",
            var id when Draws().IsMatch(id) && model is { DrawsInChat: false, Prices: not null } =>
                $"{id} can draw in a chat, at many times its text price, {CapCanBePassed}. Set price_image_out_per_mtok.",
            var id when Routes().IsMatch(id) =>
                $"{id} lets the provider choose the model or the rate, {CapCanBePassed}. "
                    + "Give the dearest prices that it can reach, or name one model.",
            _ => null,
        };

    [GeneratedRegex("^[^:]*(:(fastest|preferred))?$")]
    private static partial Regex Unpinned();

    [GeneratedRegex(@"(gemini|gpt-\d).*-image")]
    private static partial Regex Draws();

    [GeneratedRegex(@"(^|/)grok", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Grok();

    [GeneratedRegex(@"^openrouter/(auto|fusion)|@preset/|:nitro\b")]
    private static partial Regex Routes();
}
