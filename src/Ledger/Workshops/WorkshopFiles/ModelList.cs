using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads the list of models, in which no id or alias may stand twice.</summary>
public static partial class ModelList
{
    public const long MaxTokens = 100_000_000;

    internal const string HowToList =
        "List each model as `- id: NAME`, with price_in_per_mtok and price_out_per_mtok under the id.";

    /// <summary>True for an id with the word "embed" or "embedding" in it. Only such a model may leave its output price out.</summary>
    public static bool NamesEmbeddings(string id) => EmbeddingWord().IsMatch(id);

    internal static Kind<IReadOnlyList<ModelOffer>> KindOf(Block<ModelOffer> model) =>
        new(
            $$"""{"type": "array", "minItems": 1, "items": {{Kinds.Ref(model.Name)}}}""",
            (block, name) => Read(block.Blocks(name, model.Layout, HowToList), model),
            models => new JsonArray([.. models.Select(model.Show)])
        );

    private static List<ModelOffer> Read(IEnumerable<Section> sections, Block<ModelOffer> block)
    {
        List<ModelOffer> models = [];
        HashSet<string> ids = [];
        HashSet<string> aliases = [];
        foreach (var section in sections)
        {
            var model = block.Read(section, block.Blank);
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

    [GeneratedRegex("(?<![a-z])embed(?:dings?)?(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex EmbeddingWord();
}
