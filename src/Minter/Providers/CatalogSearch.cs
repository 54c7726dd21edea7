using System.Text.Json;
using System.Text.RegularExpressions;

namespace Minter.Providers;

/// <summary>
/// One search in the catalog, by the rules of genai-prices' <c>engine.ts</c>. The patterns are the catalog's own, so a search throws
/// <see cref="TimeoutException"/> when they take too long, and <see cref="ArgumentException"/> for one that is no pattern.
/// </summary>
internal sealed partial class CatalogSearch(JsonElement providers, TimeProvider time)
{
    private const int MaxPatternLength = 2000;

    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(5);

    private readonly long _start = time.GetTimestamp();

    /// <summary>The address decides, and the id only where the catalog does not know it, as with a company's own gateway.</summary>
    public JsonElement? Provider(string address, string? id) =>
        First(providers, provider =>
            provider.At("api_pattern").Text() is { Length: > 0 } pattern && IsMatch(address, $"^(?:{pattern})")
        ) ?? Named(id);

    /// <returns>With it, the provider among whose models it stands, and whether more than a part of the id was matched.</returns>
    public (JsonElement Owner, JsonElement Model, bool IsExact)? Model(JsonElement provider, string modelId)
    {
        var id = modelId.ToLowerInvariant();
        foreach (var spelling in new[] { id, CompactDate().Replace(id, "-$1-$2-$3") }.Distinct())
        {
            foreach (
                var owner in provider
                    .At("fallback_model_providers")
                    .Items()
                    .Select(name => Named(name.Text()))
                    .Prepend(provider)
            )
            {
                if (
                    First(owner?.At("models") ?? default, model =>
                        Matches(model.At("match"), spelling, whole: false)
                    ) is
                    { } found
                )
                {
                    var isExact = new[] { spelling, Version().Replace(spelling, "") }.Any(name =>
                        Matches(found.At("match"), name, whole: true)
                    );
                    return (owner!.Value, found, isExact);
                }
            }
        }

        return null;
    }

    [GeneratedRegex("-(20[0-9]{2})(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])(?=-|:|$)")]
    private static partial Regex CompactDate();

    /// <summary>An ending that names a release of a model, and not another model.</summary>
    [GeneratedRegex("-(20[0-9]{2}-?[0-9]{2}-?[0-9]{2}|latest)$")]
    private static partial Regex Version();

    private JsonElement? Named(string? id) =>
        id is null ? null : First(providers, provider => provider.At("id").Text() == id);

    private JsonElement? First(JsonElement list, Func<JsonElement, bool> fits)
    {
        foreach (var item in list.Items())
        {
            KeepTime();
            if (fits(item))
            {
                return item;
            }
        }

        return null;
    }

    /// <param name="whole">Whether a clause that asks for a part of the id must equal all of it.</param>
    private bool Matches(JsonElement clause, string id, bool whole)
    {
        if (clause.At("or") is { ValueKind: JsonValueKind.Array } any)
        {
            return any.Items().Any(inner => Matches(inner, id, whole));
        }

        if (clause.At("and") is { ValueKind: JsonValueKind.Array } all)
        {
            return all.Items().All(inner => Matches(inner, id, whole));
        }

        return Has("equals", id.Equals)
            || Has("starts_with", whole ? id.Equals : id.StartsWith)
            || Has("ends_with", whole ? id.Equals : id.EndsWith)
            || Has("contains", whole ? id.Equals : id.Contains)
            || (clause.At("regex").Text() is { } pattern && IsMatch(id, pattern));

        bool Has(string kind, Func<string, StringComparison, bool> test) =>
            clause.At(kind).Text() is { } text && test(text, StringComparison.OrdinalIgnoreCase);
    }

    private bool IsMatch(string text, string pattern)
    {
        KeepTime();
        return pattern.Length > MaxPatternLength
            ? throw new ArgumentException("The pattern is too long.", nameof(pattern))
            : Regex.IsMatch(text, pattern, RegexOptions.CultureInvariant, MaxTime);
    }

    private void KeepTime()
    {
        if (time.GetElapsedTime(_start) > MaxTime)
        {
            throw new TimeoutException();
        }
    }
}
