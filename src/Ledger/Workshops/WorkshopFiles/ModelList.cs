using System.Text.RegularExpressions;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads the models and their prices.</summary>
public static partial class ModelList
{
    public const long MaxTokens = 100_000_000;

    private static readonly ModelOffer Defaults = new() { Id = "", Prices = null };

    /// <summary>True for an id with the word "embed" or "embedding" in it. Only such a model may leave its output price out.</summary>
    public static bool NamesEmbeddings(string id) => EmbeddingWord().IsMatch(id);

    internal static IReadOnlyList<ModelOffer> Read(Section block, Func<Section, Upstream?> readUpstream)
    {
        List<ModelOffer> models = [];
        HashSet<string> ids = [];
        HashSet<string> aliases = [];
        foreach (
            var section in block.Blocks(
                "models",
                Layout.Model,
                "List each model as `- id: NAME`, with price_in_per_mtok and price_out_per_mtok under the id."
            )
        )
        {
            var model = ReadModel(section) with { Upstream = readUpstream(section) };
            if (model.Id.Length > 0 && !ids.Add(model.Id))
            {
                section.Error("id", $"The model {model.Id} is listed twice. Keep one.");
            }

            var taken = model.Aliases.FirstOrDefault(alias => ids.Contains(alias) || aliases.Contains(alias));
            if (taken is not null || aliases.Contains(model.Id))
            {
                section.Error(
                    taken is null ? "id" : "aliases",
                    $"{taken ?? model.Id} already names a model. Keep it in one place."
                );
            }

            aliases.UnionWith(model.Aliases);
            models.Add(model);
        }

        return models;
    }

    private static ModelOffer ReadModel(Section model)
    {
        model.Require("id", "Add the provider's name for the model, as in `id: openai/gpt-5-mini`.");
        var id = model.Word("id", Words.ModelId) ?? "";
        var byTokens =
            Layout.LongContext.Fields.Concat(["long_context", "price_image_out_per_mtok"]).Any(model.Mentions)
            || !(model.Mentions("price_per_image") || model.Mentions("price_per_request"));
        var defaultOutput = model.Count("default_output_tokens", 1, MaxTokens);
        var maxOutput = model.Count("max_output_tokens", 1, MaxTokens);
        if (defaultOutput > maxOutput)
        {
            model.Error("default_output_tokens", $"This is above max_output_tokens. Lower it to {maxOutput} or less.");
        }

        return new()
        {
            Id = id,
            Aliases = model.Words("aliases", Words.Alias) is { Count: > 0 } aliases ? aliases : Defaults.Aliases,
            Label = model.Text("label", 500),
            Note = model.Text("note", 5000),
            Prices = byTokens ? ReadPrices(model, id) : null,
            LongContext = model.Block("long_context", Layout.LongContext) is { } tier
                ? ReadLongContext(tier, id)
                : null,
            CacheReadIsAssumed = !model.Has("price_cache_read_per_mtok"),
            ImageOutputPrice = model.Dollars("price_image_out_per_mtok"),
            PerRequestNanos = model.Dollars("price_per_request") ?? 0,
            PerImageNanos = model.Dollars("price_per_image"),
            ContextTokens = model.Count("context_tokens", 1, MaxTokens),
            DefaultOutputTokens = defaultOutput ?? Math.Min(Defaults.DefaultOutputTokens, maxOutput ?? MaxTokens),
            MaxOutputTokens = maxOutput,
            ImageTokens = model.Count("image_tokens", 0, MaxTokens) ?? Defaults.ImageTokens,
            InputOverheadTokens = model.Count("input_overhead_tokens", 0, MaxTokens) ?? Defaults.InputOverheadTokens,
        };
    }

    private static LongContext ReadLongContext(Section tier, string id)
    {
        tier.Require(
            "above_tokens",
            "Add the prompt length past which these prices apply, as in `above_tokens: 200000`."
        );
        return new(tier.Count("above_tokens", 1, MaxTokens) ?? MaxTokens, ReadPrices(tier, id));
    }

    private static TokenPrices ReadPrices(Section prices, string id)
    {
        prices.Require(
            "price_in_per_mtok",
            "Without a price no cap can hold. Add the dollars per million input tokens, or 0 if they are free."
        );
        if (!NamesEmbeddings(id))
        {
            prices.Require(
                "price_out_per_mtok",
                "Without a price no cap can hold. Add the dollars per million output tokens, or 0 for a free or an embedding model."
            );
        }

        return TokenPrices.WithDefaults(
            prices.Dollars("price_in_per_mtok") ?? 0,
            prices.Dollars("price_out_per_mtok") ?? 0,
            prices.Dollars("price_cache_read_per_mtok"),
            prices.Dollars("price_cache_write_per_mtok"),
            prices.Dollars("price_cache_write_1h_per_mtok")
        );
    }

    [GeneratedRegex("(?<![a-z])embed(?:dings?)?(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex EmbeddingWord();
}
