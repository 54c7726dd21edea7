using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Files;

/// <summary>A workshop in the layout of its file, with defaults filled in and times in UTC.</summary>
internal static class WorkshopJson
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Print(JsonNode json) => json.ToJsonString(Readable);

    public static JsonObject Of(IEnumerable<FileProblem> problems) => new() { ["problems"] = List(problems, Of) };

    private static JsonObject Of(FileProblem problem) =>
        new()
        {
            ["file"] = problem.File,
            ["line"] = problem.Line,
            ["column"] = problem.Column,
            ["field"] = problem.Field,
            ["severity"] = problem.IsWarning ? "warning" : "error",
            ["message"] = problem.Message,
        };

    public static JsonObject Of(Workshop workshop) =>
        new()
        {
            ["slug"] = workshop.Slug,
            ["name"] = workshop.Name,
            ["event"] = workshop.Event,
            ["location"] = workshop.Location,
            ["starts_at"] = Moment(workshop.StartsAt),
            ["ends_at"] = Moment(workshop.EndsAt),
            ["claims_open_at"] = Moment(workshop.ClaimsOpenAt),
            ["claims_close_at"] = Moment(workshop.ClaimsCloseAt),
            ["is_active"] = workshop.IsActive,
            ["allowed_email_domains"] = List(workshop.AllowedEmailDomains, domain => domain),
            ["welcome_message"] = workshop.WelcomeMessage,
            ["brand"] = new JsonObject
            {
                ["name"] = workshop.Brand.Name,
                ["logo"] = workshop.Brand.LogoPath,
                ["color"] = workshop.Brand.Color,
            },
            ["consent_text"] = (JsonNode?)workshop.ConsentText ?? false,
            [workshop.Upstream.Preset.Name] = new JsonObject
            {
                ["mode"] = workshop.Upstream.ModeName,
                ["base_url"] = workshop.Upstream.BaseUrl + workshop.Upstream.Query,
                ["api_key_env"] = workshop.Upstream.KeyIsOptional ? null : workshop.Upstream.ApiKeyEnv,
                ["headers_env"] = JsonSerializer.SerializeToNode(workshop.Upstream.HeadersEnv),
                ["output_limit_field"] = workshop.Upstream.OutputLimitField,
                ["extra_fields"] = List(workshop.Upstream.ExtraFields, field => field),
                ["formats"] = List(workshop.Upstream.Formats, format => format),
                ["send_max_price"] = workshop.Upstream.SendsMaxPrice,
                ["send_stream_options"] = workshop.Upstream.SendsStreamOptions,
                ["budget_usd"] = Nanos.ToDollars(workshop.BudgetNanos),
                ["overdraft_usd"] = Nanos.ToDollars(workshop.OverdraftNanos),
                ["group_budget_usd"] = Nanos.ToDollars(workshop.GroupBudgetNanos),
                ["budget_reset"] = workshop.BudgetReset.Name(),
                ["key_label_prefix"] = workshop.KeyLabelPrefix,
                ["currency"] = workshop.PaysInDiem ? "diem" : "usd",
                ["expires_buffer_minutes"] = (long)workshop.ExpiresBuffer.TotalMinutes,
                ["rate_limit"] = new JsonObject
                {
                    ["rpm"] = workshop.RateLimit.Rpm,
                    ["tpm"] = workshop.RateLimit.Tpm,
                    ["rpd"] = workshop.RateLimit.Rpd,
                    ["concurrent"] = workshop.RateLimit.Concurrent,
                },
                ["provider_limit"] = new JsonObject
                {
                    ["rpm"] = workshop.ProviderLimit.Rpm,
                    ["tpm"] = workshop.ProviderLimit.Tpm,
                    ["concurrent"] = workshop.ProviderLimit.Concurrent,
                    ["wait_seconds"] = (long)workshop.ProviderLimit.Wait.TotalSeconds,
                },
                ["models"] = List(workshop.Models, Of),
                ["guardrail"] = new JsonObject
                {
                    ["cap_usd"] = Nanos.ToDollars(workshop.CapNanos),
                    ["reset_interval"] = workshop.CapReset.Name(),
                    ["max_keys"] = workshop.MaxKeys,
                },
            },
        };

    private static JsonObject Of(ModelOffer model)
    {
        var json = WithPrices(
            new()
            {
                ["id"] = model.Id,
                ["aliases"] = List(model.Aliases, alias => alias),
                ["label"] = model.Label,
                ["note"] = model.Note,
            },
            model.Prices
        );
        json["price_per_request"] = Nanos.ToDollars(model.PerRequestNanos);
        json["price_per_image"] = Nanos.ToDollars(model.PerImageNanos);
        json["price_image_out_per_mtok"] = Nanos.ToDollars(model.ImageOutputPrice);
        json["long_context"] = model.LongContext is { } tier
            ? WithPrices(new() { ["above_tokens"] = tier.AboveTokens }, tier.Prices)
            : null;
        json["context_tokens"] = model.ContextTokens;
        json["default_output_tokens"] = model.DefaultOutputTokens;
        json["max_output_tokens"] = model.MaxOutputTokens;
        json["image_tokens"] = model.ImageTokens;
        json["input_overhead_tokens"] = model.InputOverheadTokens;
        json["upstream"] = model.Upstream is not { } own
            ? null
            : new JsonObject
            {
                ["preset"] = own.Preset.Name,
                ["base_url"] = own.BaseUrl + own.Query,
                ["api_key_env"] = own.KeyIsOptional ? null : own.ApiKeyEnv,
                ["headers_env"] = JsonSerializer.SerializeToNode(own.HeadersEnv),
                ["output_limit_field"] = own.OutputLimitField,
                ["send_max_price"] = own.SendsMaxPrice,
                ["send_stream_options"] = own.SendsStreamOptions,
            };
        return json;
    }

    private static JsonObject WithPrices(JsonObject json, TokenPrices? prices)
    {
        foreach (var field in PriceField.All)
        {
            json[field.Name] = prices is null ? null : Nanos.ToDollars(field.Of(prices));
        }

        return json;
    }

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static string? Moment(DateTimeOffset? moment) =>
        moment?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFZ", CultureInfo.InvariantCulture);
}
