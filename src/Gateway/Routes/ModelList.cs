using System.Text.Json.Nodes;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Routes;

/// <summary>
/// A key's models, with the fields that OpenAI's and Anthropic's SDKs expect, and prices under the workshop file's
/// names.
/// </summary>
internal static class ModelList
{
    public static JsonObject Of(KeyHolder holder)
    {
        var models = Allowed(holder);
        return new()
        {
            ["object"] = "list",
            ["data"] = new JsonArray([.. models.Select(model => Describe(model, holder))]),
            ["next"] = null,
            ["has_more"] = false,
            ["first_id"] = models.FirstOrDefault()?.Id,
            ["last_id"] = models.LastOrDefault()?.Id,
        };
    }

    public static JsonObject Find(KeyHolder holder, string id) =>
        Describe(
            Allowed(holder).Find(model => model.Id == holder.Workshop.ResolveModel(id)?.Id)
                ?? throw new RefusedException(HoldRefusals.ModelNotAllowed(id, holder.Status.Models)),
            holder
        );

    private static List<ModelOffer> Allowed(KeyHolder holder) =>
        [.. holder.Workshop.Models.Where(model => holder.Status.Models.Contains(model.Id))];

    private static JsonObject Describe(ModelOffer model, KeyHolder holder) =>
        WithPrices(
            model.Prices,
            new()
            {
                ["id"] = model.Id,
                ["object"] = "model",
                ["type"] = "model",
                ["created"] = holder.Status.Key.CreatedAt.ToUnixTimeSeconds(),
                ["created_at"] = holder.Status.Key.CreatedAt,
                ["owned_by"] = holder.Workshop.UpstreamOf(model).Preset.Name,
                ["display_name"] = model.Label ?? model.Id,
                ["note"] = model.Note,
                ["aliases"] = new JsonArray([.. model.Aliases.Select(alias => JsonValue.Create(alias))]),
                ["context_tokens"] = model.ContextTokens,
                // Clients look for it under OpenRouter's name, and assume a small window without it.
                ["context_length"] = model.ContextTokens,
                ["max_output_tokens"] = model.MaxOutputTokens,
                ["price_per_request"] = Nanos.ToDollars(model.PerRequestNanos),
                ["price_per_image"] = Nanos.ToDollars(model.PerImageNanos),
                ["price_per_search"] = Nanos.ToDollars(model.PerSearchNanos),
                ["price_per_minute"] = Nanos.ToDollars(model.PerMinuteNanos),
                ["price_per_mchar"] = Nanos.ToDollars(model.PerMillionCharactersNanos),
                ["long_context"] = model.LongContext is { } tier
                    ? WithPrices(tier.Prices, new() { ["above_tokens"] = tier.AboveTokens })
                    : null,
            }
        );

    private static JsonObject WithPrices(TokenPrices? prices, JsonObject json)
    {
        json["price_in_per_mtok"] = Nanos.ToDollars(prices?.Input);
        json["price_out_per_mtok"] = Nanos.ToDollars(prices?.Output);
        json["price_cache_read_per_mtok"] = Nanos.ToDollars(prices?.CacheRead);
        json["price_cache_write_per_mtok"] = Nanos.ToDollars(prices?.CacheWrite);
        json["price_cache_write_1h_per_mtok"] = Nanos.ToDollars(prices?.CacheWrite1h);
        return json;
    }
}
