using Minter.Commands;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Init;

/// <summary>Gives a chat model what PDFs and web search need, from the catalog, or else says what to add.</summary>
internal sealed class LessonFigures(Upstream upstream, PriceCatalog catalog, Terminal terminal)
{
    /// <summary>The catalog also has fees for searches in providers' own APIs, which cannot be asked for in a chat.</summary>
    private bool MaySearch => upstream.Formats.Any(format => format != "chat");

    public async Task<IReadOnlyList<ChosenModel>> CompleteAsync(IEnumerable<ChosenModel> models)
    {
        List<ChosenModel> completed = [];
        foreach (var model in models)
        {
            completed.Add(await CompleteAsync(model));
        }

        return completed;
    }

    private async Task<ChosenModel> CompleteAsync(ChosenModel chosen)
    {
        var given = chosen.Offer;

        // One that searches unasked has rules of its own, which `minter check` names.
        if (given.Kind() != ModelKind.Chat || given.Traits.HasFlag(ModelTraits.Searches))
        {
            return chosen;
        }

        // Another model's window could be too small, and the cap rests on it.
        var entry = await catalog.FindAsync(upstream, given.Id) is { IsExact: true } exact ? exact : null;
        var offer = given with
        {
            ContextTokens = given.ContextTokens ?? entry?.Prices?.Offer.ContextTokens,
            PerSearchNanos = MaySearch ? entry?.Prices?.PerSearchNanos : null,
        };
        List<string> remarks = [];
        if (offer != given && chosen.Remarks.Count == 0)
        {
            remarks.Add(
                $"The figures for PDFs and search are from {CatalogRemarks.Source(entry!, terminal.Time.GetUtcNow())}."
            );
            remarks.Add(CatalogRemarks.Confirm("these figures", entry!));
        }

        if (offer.ContextTokens is null)
        {
            remarks.Add("For PDFs and web search, add context_tokens: the model's whole context window.");
        }

        if (offer.PerSearchNanos is null && !upstream.Profile.IsLocal)
        {
            remarks.Add(
                "For web search, if the provider has it, add price_per_search: its fee for one search, in dollars."
            );
        }

        foreach (var remark in remarks)
        {
            await terminal.Error.WriteLineAsync($"{given.Id}: {remark}");
        }

        return new(offer, [.. chosen.Remarks, .. remarks]);
    }
}
