using System.Text.RegularExpressions;
using Minter.Ledger.Workshops;

namespace Minter.Checking;

/// <summary>Where a provider or a model is known to bill more than Minter can bound, and what else the file alone does not show.</summary>
internal static partial class Cautions
{
    private const string CapCanBePassed = "so a request can cost more than its hold and the bill can pass the cap";

    public static IEnumerable<(string Field, string Message)> For(Workshop workshop, DateTimeOffset now)
    {
        var (upstream, block) = (workshop.Upstream, workshop.Upstream.Preset.Name);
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

        if (!workshop.Can.MeterCalls)
        {
            foreach (var caveat in workshop.Can.Caveats(workshop))
            {
                yield return ($"{block}.mode", caveat);
            }

            yield break;
        }

        var url = new Uri(upstream.BaseUrl);
        if (AboutLimitField(url, upstream.OutputLimitField) is { } limit)
        {
            yield return ($"{block}.output_limit_field", limit);
        }

        if (IsAt(url, "groq.com"))
        {
            yield return (
                $"{block}.base_url",
                "Groq can write an answer and then report an error without usage. "
                    + "Minter charges nothing for errors, so leave some room under the cap."
            );
        }

        foreach (var (index, model) in workshop.Models.Index())
        {
            if (AboutModel(url, model) is { } message)
            {
                yield return ($"{block}.models[{index}].id", message);
            }
        }
    }

    private static string? AboutLimitField(Uri url, string field) =>
        field switch
        {
            ProviderPreset.MaxCompletionTokens
                when IsAt(url, "deepseek.com") || IsAt(url, "ollama.com") || url.Port == 11434 =>
                $"{(IsAt(url, "deepseek.com") ? "DeepSeek" : "Ollama")} ignores max_completion_tokens, "
                    + $"{CapCanBePassed}. Set this to max_tokens.",
            ProviderPreset.MaxCompletionTokens when IsAt(url, "mistral.ai") =>
                "Mistral refuses max_completion_tokens. Set this to max_tokens.",
            ProviderPreset.MaxTokens when IsAt(url, "openai.com") || IsAt(url, "openai.azure.com") =>
                "OpenAI's reasoning models refuse max_tokens. Set this to max_completion_tokens.",
            _ => null,
        };

    private static string? AboutModel(Uri url, ModelOffer model) =>
        model.Id switch
        {
            var id when SearchingModels.Includes(id) && !SearchingModels.IsBounded(model) =>
                $"{id} searches the web unasked, and Minter refuses its calls until the file bounds that. "
                    + "Set context_tokens and price_per_request, or choose another model.",
            var id when IsAt(url, "perplexity.ai") || SearchingModels.Includes(id) =>
                $"{id} searches the web unasked, and what it reads and its fees are billed too, "
                    + $"{CapCanBePassed}. Set context_tokens, and price_per_request to its highest fee.",
            var id when IsAt(url, "x.ai") || Grok().IsMatch(id) =>
                "xAI is reported not to count reasoning and function calls against the output limit, "
                    + $"{CapCanBePassed}. Leave room under the cap, or choose another model.",
            var id when Routes().IsMatch(id) =>
                $"{id} lets the provider choose the model or the rate, {CapCanBePassed}. "
                    + "Give the dearest prices that it can reach, or name one model.",
            _ => null,
        };

    private static bool IsAt(Uri url, string domain) => $".{url.Host}".EndsWith($".{domain}", StringComparison.Ordinal);

    [GeneratedRegex(@"(^|/)grok", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Grok();

    [GeneratedRegex(@"^openrouter/(auto|fusion)|@preset/|:nitro\b")]
    private static partial Regex Routes();
}
