using System.Globalization;
using System.Text.RegularExpressions;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Init;

/// <summary>Writes a workshop as a file for people to read and edit. What was not chosen is there as a comment.</summary>
internal static partial class FileTemplate
{
    private const string SchemaName = "workshop.schema.json";
    private const int CommentColumn = 44;

    public static string Write(Workshop workshop, IReadOnlyList<ChosenModel> models)
    {
        var upstream = workshop.Upstream;
        var mints = !workshop.Can.MakeSecrets;
        var isLocal = upstream.ProfileOfPreset.IsLocal;
        string?[] lines =
        [
            $"# yaml-language-server: $schema={SchemaName}",
            "# While Minter runs, a saved change applies within seconds. `minter check` finds mistakes.",
            "",
            Line("", "slug", Text(workshop.Slug), "the claim page is /w/SLUG; keys and spend belong to it"),
            Line("", "name", Text(workshop.Name)),
            Line("", "event", null, example: "Spring Data Days"),
            Line("", "location", null, example: "Room 2"),
            Line("", "starts_at", Moment(workshop.StartsAt), example: "2027-04-14T11:45:00+02:00"),
            Line("", "ends_at", Moment(workshop.EndsAt), "without it, keys do not expire", "2027-04-14T14:45:00+02:00"),
            Line(
                "",
                "claims_open_at",
                null,
                "without it, claims are open now",
                Moment(workshop.StartsAt?.AddDays(-1)) ?? "2027-04-13T18:00:00+02:00"
            ),
            Line("", "claims_close_at", null, example: Moment(workshop.EndsAt) ?? "2027-04-14T14:45:00+02:00"),
            Line("", "is_active", "true", "false stops all claims and calls"),
            Line(
                "",
                "allowed_email_domains",
                workshop.AllowedEmailDomains.Count == 0
                    ? null
                    : $"[{string.Join(", ", workshop.AllowedEmailDomains.Select(Text))}]",
                example: "[example.org]"
            ),
            Line("", "welcome_message", "|", "Markdown, on the claim page"),
            "  Welcome! Claim your key here, and keep it to yourself.",
            "",
            $"{upstream.Preset.Name}:",
            mints ? Line("  ", "mode", "mint", "attendees call the provider with its own sub-keys") : null,
            StockAddress.Advice(upstream) is { } advice ? $"  # {advice}" : null,
            upstream.BaseUrl + upstream.Query == upstream.Preset.BaseUrl && !isLocal
                ? null
                : Line("  ", "base_url", Text(upstream.BaseUrl + upstream.Query)),
            Line(
                "  ",
                "api_key_env",
                upstream.KeyIsOptional ? null : Text(upstream.ApiKeyEnv),
                "the variable that holds the key; never the key itself",
                upstream.ApiKeyEnv
            ),
            Line("  ", "budget_usd", Dollars(workshop.BudgetNanos), "for each key"),
            mints
                ? null
                : Line(
                    "  ",
                    "overdraft_usd",
                    workshop.OverdraftNanos > 0 ? Dollars(workshop.OverdraftNanos) : null,
                    "a key may end this far past its budget, so that a coding agent can spend all of it",
                    "1.00"
                ),
            mints
                ? null
                : Line(
                    "  ",
                    "allow_estimates",
                    workshop.AllowsEstimates ? "true" : null,
                    "for PDFs, web search and compressed audio; a key can pass its budget by one call",
                    "true"
                ),
            Line("  ", "budget_reset", null, "never, 8h, daily, weekly or monthly", "never"),
            mints
                ? null
                : Line(
                    "  ",
                    "reset_time_zone",
                    workshop.ResetZone?.Name,
                    "refills and reports follow its days; without it, UTC",
                    "Europe/Berlin"
                ),
            Line("  ", "expires_buffer_minutes", "30", "keys work this long after ends_at"),
            mints
                ? null
                : Line(
                    "  ",
                    "rate_limit",
                    null,
                    "for each key; more wait. Also rpm, tpm and rpd, which refuse",
                    "{concurrent: 64}"
                ),
            mints
                ? null
                : Line(
                    "  ",
                    "provider_limit",
                    null,
                    "for the whole room, if you know it; more waits in a queue",
                    upstream.Profile.IsLocal ? "{concurrent: 2, wait_seconds: 600}" : "{rpm: 500, wait_seconds: 40}"
                ),
            upstream.Profile.IsLocal || upstream.Profile == KnownProviders.Of(ProviderPreset.Generic)
                ? Line(
                    "  ",
                    "stop_when_caller_leaves",
                    isLocal ? "true" : null,
                    "frees a model of your own when someone presses Stop; the call is charged an estimate",
                    "true"
                )
                : null,
            Line(
                "  ",
                "models",
                "",
                upstream.Profile.IsLocal
                    ? "made-up dollars per million tokens, to give everyone a fair share"
                    : "dollars per million tokens; the cap is only as true as these"
            ),
            .. models.SelectMany(model => Model(model.Offer, model.Remarks)),
            "  guardrail:",
            Line("    ", "cap_usd", Dollars(workshop.CapNanos), "for the whole workshop"),
            Line("    ", "max_keys", Count(workshop.MaxKeys)),
            "",
        ];
        return string.Join('\n', lines.OfType<string>());
    }

    /// <summary>Puts the schema beside the file, where editors look for it.</summary>
    public static async Task SaveAsync(string path, string text)
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName;
        await File.WriteAllTextAsync(path, text);
        if (!File.Exists(Path.Combine(folder, SchemaName)))
        {
            await File.WriteAllTextAsync(Path.Combine(folder, SchemaName), WorkshopSchema.Write());
        }
    }

    private static IEnumerable<string?> Model(ModelOffer model, IReadOnlyList<string> remarks) =>
        [
            Line("    - ", "id", Text(model.Id)),
            .. remarks.Select(remark => $"      # {remark}"),
            Line("      ", "label", model.Label is null ? null : Text(model.Label)),
            Line("      ", "price_per_minute", Dollars(model.PerMinuteNanos), "for a minute of audio"),
            Line("      ", "price_per_mchar", Dollars(model.PerMillionCharactersNanos), "for a million characters"),
            .. model.Prices is null ? [] : Prices("      ", model.Prices),
            model.Prices is not { Output: > 0 }
            || model.Prices.CacheRead != model.Prices.Input
            || model.Kind().IsAudio()
                ? null
                : Line(
                    "      ",
                    "price_cache_read_per_mtok",
                    model.CacheReadIsAssumed ? null : Dollars(model.Prices.CacheRead),
                    model.CacheReadIsAssumed ? "agents need it; without it, the input price" : null,
                    Dollars(model.Prices.Input / 10)
                ),
            Line("      ", "price_image_out_per_mtok", Dollars(model.ImageOutputPrice)),
            Line("      ", "price_per_request", model.PerRequestNanos == 0 ? null : Dollars(model.PerRequestNanos)),
            Line("      ", "price_per_search", Dollars(model.PerSearchNanos), "for one web search"),
            Line("      ", "long_context", model.LongContext is null ? null : ""),
            Line("        ", "above_tokens", Count(model.LongContext?.AboveTokens)),
            .. model.LongContext is null ? [] : Prices("        ", model.LongContext.Prices),
            Line(
                "      ",
                "context_tokens",
                Count(model.ContextTokens),
                model.Kind().IsAudio() ? null : "the model's whole window; PDFs and search are refused without it",
                model.Kind().IsAudio() ? null : "1048576"
            ),
            Line("      ", "max_output_tokens", Count(model.MaxOutputTokens)),
        ];

    private static IEnumerable<string?> Prices(string indent, TokenPrices prices) =>
        PriceField
            .All.Where(field => field.NeedsStating(prices))
            .Select(field => Line(indent, field.Name, Dollars(field.Of(prices))));

    // With no value it is commented out, and with no example either it is left out.
    private static string? Line(
        string indent,
        string name,
        string? value,
        string? comment = null,
        string? example = null
    )
    {
        var line =
            value is not null ? $"{indent}{name}: {value}".TrimEnd()
            : example is not null ? $"{indent}# {name}: {example}"
            : null;
        return line is null || comment is null ? line : $"{line.PadRight(CommentColumn)} # {comment}";
    }

    private static string Text(string text) =>
        PlainText().IsMatch(text) ? text : $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char letter) =>
        letter is '"' or '\\' ? $"\\{letter}"
        : char.IsControl(letter) || letter is '\u2028' or '\u2029' ? " "
        : $"{letter}";

    private static string? Dollars(long? nanos) =>
        Nanos.ToDollars(nanos)?.ToString("0.00#######", CultureInfo.InvariantCulture);

    private static string? Count(long? count) => count?.ToString(CultureInfo.InvariantCulture);

    private static string? Moment(DateTimeOffset? moment) =>
        moment?.ToString("yyyy-MM-ddTHH:mm:sszzz", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?!(?i:null|true|false|yes|no|on|off|y|n)\z)\p{L}(?:[\w./-]|[ :](?=[\w/]))*\z")]
    private static partial Regex PlainText();
}
