using Minter.Ledger.Workshops;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>The fields that one kind of block may have. The JSON Schema is tested against these.</summary>
/// <param name="Place">Where such a block stands, to end the sentence "It belongs ...".</param>
public sealed record Layout(string Place, IReadOnlyList<string> Fields)
{
    private static readonly string[] TokenPrices = [.. PriceField.All.Select(price => price.Name)];

    public static Layout Top { get; } =
        new(
            "at the top level, with no indent",
            [
                "slug",
                "name",
                "event",
                "location",
                "time_zone",
                "starts_at",
                "ends_at",
                "claims_open_at",
                "claims_close_at",
                "is_active",
                "allowed_email_domains",
                "welcome_message",
                "brand",
                "consent_text",
                .. ProviderPreset.All.Select(preset => preset.Name),
            ]
        );

    public static Layout Brand { get; } = new("under brand, at the top level", ["name", "logo", "color"]);

    public static Layout Provider { get; } =
        new(
            "directly in the provider's block",
            [
                "mode",
                "base_url",
                "api_key_env",
                "headers_env",
                "output_limit_field",
                "extra_fields",
                "formats",
                "send_max_price",
                "send_stream_options",
                "budget_usd",
                "group_budget_usd",
                "overdraft_usd",
                "budget_reset",
                "key_label_prefix",
                "currency",
                "expires_buffer_minutes",
                "rate_limit",
                "provider_limit",
                "max_keys",
                "models",
                "guardrail",
            ]
        );

    public static Layout Guardrail { get; } =
        new("under guardrail, in the provider's block", ["cap_usd", "reset_interval", "max_keys"]);

    public static Layout RateLimit { get; } =
        new("under rate_limit, in the provider's block", ["rpm", "tpm", "rpd", "concurrent"]);

    public static Layout ProviderLimit { get; } =
        new("under provider_limit, in the provider's block", ["rpm", "tpm", "concurrent", "wait_seconds"]);

    public static Layout Model { get; } =
        new(
            "in one of the models",
            [
                "id",
                "aliases",
                "label",
                "note",
                .. TokenPrices,
                "price_per_request",
                "price_per_image",
                "price_image_out_per_mtok",
                "upstream",
                "long_context",
                "context_tokens",
                "default_output_tokens",
                "max_output_tokens",
                "image_tokens",
                "input_overhead_tokens",
            ]
        );

    public static Layout LongContext { get; } = new("under a model's long_context", ["above_tokens", .. TokenPrices]);

    public static Layout ModelUpstream { get; } =
        new(
            "under a model's upstream",
            [
                "preset",
                "base_url",
                "api_key_env",
                "headers_env",
                "output_limit_field",
                "send_max_price",
                "send_stream_options",
            ]
        );

    internal static IReadOnlyList<Layout> All { get; } =
    [Top, Provider, Guardrail, RateLimit, ProviderLimit, Model, LongContext, Brand, ModelUpstream];
}
