using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>A router's <c>provider</c> field. An unknown preference is refused and not dropped, since it may be about privacy.</summary>
internal static class ProviderPreferences
{
    private const string MaxPrice = "max_price";

    /// <summary>Those that choose no dearer endpoint. Nor does a <c>sort</c> by price.</summary>
    private static readonly string[] Neutral =
    [
        "data_collection",
        "require_parameters",
        "allow_fallbacks",
        "zdr",
        "enforce_distillable_text",
        MaxPrice,
    ];

    /// <summary>Those that can, and so pass only under a ceiling on prices.</summary>
    private static readonly string[] Steering =
    [
        "order",
        "only",
        "ignore",
        "quantizations",
        "sort",
        "preferred_min_throughput",
        "preferred_max_latency",
    ];

    /// <summary>The gateway writes it again, together with its own ceiling on prices.</summary>
    public static Field Field { get; } = Field.Rewritten("provider", Shapes.Value(Read));

    public static Refusal? RefusalAt(RequestScan scan, bool hasCeiling) =>
        !hasCeiling
        && scan
            .ProviderPreferences?.FirstOrDefault(it =>
                Steering.Contains(it.Key) && Settings.TextOf(it.Value) != "price"
            )
            .Key
            is { } name
            ? Refuse.Unsupported(
                $"provider.{name}",
                $"`provider.{name}` is not available with a workshop key here, because it can change the price, "
                    + "and Minter sends no ceiling on prices with this request. Leave it out."
            )
            : null;

    /// <summary>Appends the caller's preferences, after a comma, with a ceiling at the prices that were held.</summary>
    /// <param name="ceilingFor">Null for no ceiling.</param>
    public static void Write(StringBuilder json, RequestScan scan, Sending? ceilingFor)
    {
        var preferences = scan.ProviderPreferences;
        if (ceilingFor is { Model.Prices: { } usual, Model: var model, Bound: var bound })
        {
            preferences = preferences?.DeepClone().AsObject() ?? [];
            var ceiling = preferences[MaxPrice] ??= new JsonObject();
            var longest = model.PricesFor(bound.InputTokens)!;
            Lower(ceiling, "prompt", Math.Max(usual.Input, longest.Input));
            Lower(ceiling, "completion", Math.Max(usual.Output, longest.Output));
            Lower(ceiling, "request", model.PerRequestNanos);
        }

        if (preferences is not null)
        {
            json.Append(""","provider":""").Append(preferences.ToJsonString());
        }
    }

    /// <summary>The caller's own price stands where it is the lower. Routers take prices as numbers or as strings.</summary>
    private static void Lower(JsonNode ceiling, string name, long nanos)
    {
        var dollars = Nanos.ToDollars(nanos);
        var isLower =
            decimal.TryParse(ceiling[name]?.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var own)
            && own >= 0
            && own < dollars;
        ceiling[name] = isLower ? own : dollars;
    }

    private static void Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            Shapes.Refused("changes the price").Read(ref reader, scan);
            return;
        }

        foreach (
            var (name, value) in Settings.Read(ref reader, scan).AsObject().Where(member => member.Value is not null)
        )
        {
            scan.Path.Enter(Refuse.Excerpt(name));
            if (!Neutral.Contains(name) && !Steering.Contains(name))
            {
                throw scan.Unsupported(
                    "is not available with a workshop key, because it can change the price. "
                        + $"These preferences are: {string.Join(", ", [.. Steering, .. Neutral])}."
                );
            }

            if (name == MaxPrice && value is not JsonObject)
            {
                throw scan.Invalid("must be an object.");
            }

            if (name is "order" or "only" && value is JsonArray endpoints && endpoints.Any(IsServiceTier))
            {
                throw scan.Unsupported("names a service tier, which changes the price. Name only the provider.");
            }

            (scan.ProviderPreferences ??= [])[name] = value!.DeepClone();
            scan.Path.Leave();
        }
    }

    private static bool IsServiceTier(JsonNode? endpoint) =>
        KnownProviders
            .All.SelectMany(profile => profile.ModelList.ServiceTiers)
            .Any(tier => Settings.TextOf(endpoint)?.EndsWith(tier.TagEnd, StringComparison.OrdinalIgnoreCase) == true);
}
