using System.Linq.Expressions;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;
using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles.Values;
using static Minter.Ledger.WorkshopFiles.Kinds;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>
/// Every field of the workshop file: its name, its kind, the model's property and its meaning. The reader, the schema and
/// <c>check --json</c> all come from this table. A field that is left out keeps its property's initial value, unless it has a
/// <c>Default</c>. After a change, run <c>scripts/make-schema</c> and describe the field in docs/workshop-file.md.
/// </summary>
public static class FileFields
{
    /// <summary>A model that has one of these needs no prices by the token.</summary>
    internal static readonly string[] OtherPrices =
    [
        "price_per_image",
        "price_per_request",
        "price_per_minute",
        "price_per_mchar",
    ];

    private static readonly Kind<long?> Limit = Count(1, RateLimit.Max);
    internal static readonly Kind<long?> Tokens = Count(1, ModelList.MaxTokens);
    private static readonly Kind<int?> Places = Count(0, 1_000_000_000).As(count => (int?)count, count => count);
    private static readonly Kind<WorkshopMode?> Mode = OneOf<WorkshopMode?>(
        ("gateway", WorkshopMode.Gateway),
        ("mint", WorkshopMode.Mint)
    );
    private static readonly Kind<string?> LimitField = OneOf(
        ProviderPreset.MaxTokens,
        ProviderPreset.MaxCompletionTokens
    );
    private static readonly Kind<ProviderPreset?> Preset = OneOf([.. ProviderPreset.All.Select(it => (it.Name, it))]);
    private static readonly Kind<TimeSpan?> Wait = Span(TimeSpan.TicksPerSecond, ProviderLimit.MaxWaitSeconds);

    private static readonly ProviderProfile TakesCeiling = KnownProviders.All.First(it => it.TakesPriceCeiling);
    private static readonly ProviderPreset TakesDiem = ProviderPreset.All.First(it =>
        MintCapabilities.Of(it)?.CurrencyCaveats is not null
    );

    private static readonly Workshop Blank = new()
    {
        Slug = "",
        Name = "",
        Upstream = new()
        {
            Preset = ProviderPreset.Generic,
            BaseUrl = "",
            ApiKeyEnv = "",
            OutputLimitField = "",
        },
        Models = [],
        CapNanos = Nanos.Max,
    };

    /// <summary>In the provider's block, and under a model's upstream.</summary>
    private static readonly Field<Upstream>[] Connection =
    [
        Field("mode", Mode, (Upstream it) => it.Mode)
            .Means("gateway: Minter's keys, through Minter. mint: the provider's own sub-keys.")
            .RefusedIf(it => it.Mints() && it.Preset.ManagementKeyEnv is null, FileRules.CannotMint),
        Field("base_url", Word(Words.BaseUrl, "^https?://"), (Upstream it) => it.BaseUrl)
            .Means("Ends in /v1 or the like. A query after that is kept.")
            .Default(it => it with { BaseUrl = it.Preset.BaseUrl ?? "" })
            .RequiredIf(
                (_, it) => it.Preset.BaseUrl is null,
                it => $"Add the provider's address, as in `base_url: {it.ProfileOfPreset.ExampleUrl}`."
            )
            .RefusedIf(
                it => it.Mints() && it.Query is not "",
                _ =>
                    "In mint mode attendees are given this address, and SDKs take none with a query. End it before the ?."
            )
            .ShownAs(it => it.BaseUrl + it.Query),
        Field("api_key_env", Variable, (Upstream it) => it.ApiKeyEnv)
            .Means("The environment variable that holds the key; never the key itself.")
            .Default(it =>
                it with
                {
                    ApiKeyEnv = (it.Mints() ? it.Preset.ManagementKeyEnv : null) ?? it.Preset.ApiKeyEnv,
                }
            )
            .Then(FileRules.AllowNoKey)
            .ShownAs(it => it.KeyIsOptional ? null : it.ApiKeyEnv),
        Field("headers_env", Headers, (Upstream it) => it.HeadersEnv)
            .Means("Headers for every call, each with the environment variable that holds its value."),
        Field("output_limit_field", LimitField, (Upstream it) => it.OutputLimitField)
            .Means("The chat field that this provider honours.")
            .Default(it => it with { OutputLimitField = it.Preset.OutputLimitField }),
        Field("extra_fields", ListOf(Words.RequestField), (Upstream it) => it.ExtraFields)
            .Means("Request fields unknown to Minter that are forwarded instead of dropped."),
        Field("formats", SomeOf(Upstream.AllFormats), (Upstream it) => it.StatedFormats)
            .Means("The formats that the provider serves, for the key page's tabs. `minter check --live` finds them.")
            .ShownAs(it => new JsonArray([.. it.Formats])),
        Field("send_max_price", Flag, (Upstream it) => it.SendsMaxPrice)
            .Means($"At {TakesCeiling.Title}, use no endpoint that is dearer than this file says."),
        Field("send_stream_options", Flag, (Upstream it) => it.SendsStreamOptions)
            .Means("Ask for usage in streams. Turn it off for a server that refuses the field."),
        Field("stop_when_caller_leaves", Flag, (Upstream it) => it.StopsWhenCallerLeaves)
            .Means(
                "End the provider's call when its caller leaves, and charge an estimate. Default: on for a local server's block."
            )
            .Default(it => it with { StopsWhenCallerLeaves = it.ProfileOfPreset.IsLocal }),
    ];

    /// <summary>In a model, and under its long_context. Stored seen prices name these in this order, so keep it.</summary>
    internal static readonly Field<TokenPrices>[] Prices =
    [
        Field("price_in_per_mtok", Dollars, (TokenPrices it) => it.Input)
            .Means("Dollars per million input tokens.")
            .Required(
                "Without a price no cap can hold. Add the dollars per million input tokens, or 0 if they are free."
            ),
        Field("price_out_per_mtok", Dollars, (TokenPrices it) => it.Output)
            .Means("Dollars per million output tokens; 0 for an embedding model.")
            .RequiredIf(
                (section, _) => !ModelList.NamesEmbeddings(section.Enclosing<ModelOffer>().Id),
                "Without a price no cap can hold. Add the dollars per million output tokens, or 0 for a free or an embedding model."
            ),
        Field("price_cache_read_per_mtok", Dollars, (TokenPrices it) => it.CacheRead)
            .Means("Default: the input price.")
            .Default(it => TokenPrices.WithDefaults(it.Input, it.Output)),
        Field("price_cache_write_per_mtok", Dollars, (TokenPrices it) => it.CacheWrite)
            .Means("Default: 1.25 times the input price.")
            .Default(it => TokenPrices.WithDefaults(it.Input, it.Output, it.CacheRead)),
        Field("price_cache_write_1h_per_mtok", Dollars, (TokenPrices it) => it.CacheWrite1h)
            .Means("Default: twice the input price.")
            .Default(it => TokenPrices.WithDefaults(it.Input, it.Output, it.CacheRead, it.CacheWrite)),
    ];

    internal static readonly Block<LongContext> LongContext = new(
        "long_context",
        "under a model's long_context",
        new(ModelList.MaxTokens, TokenPrices.WithDefaults(0, 0))
    )
    {
        Field("above_tokens", Tokens, (LongContext it) => it.AboveTokens)
            .Means("These prices apply past this many prompt tokens.")
            .Required("Add the prompt length past which these prices apply, as in `above_tokens: 200000`."),
        Prices.Select(price => price.Within((LongContext it) => it.Prices)),
    };

    internal static readonly Block<Upstream> ModelUpstream = new(
        "model_upstream",
        "under a model's upstream",
        Blank.Upstream,
        without: ["mode", "extra_fields", "formats"]
    )
    {
        Field("preset", Preset, (Upstream it) => it.Preset)
            .Means("The name of any provider's block.")
            .First(FileRules.CheckSecondProvider),
        Connection.Select(shared => shared with { Schema = Ref($"provider/properties/{shared.Name}") }),
    };

    internal static readonly Block<ModelOffer> Model = new(
        "model",
        "in one of the models",
        new() { Id = "", Prices = null }
    )
    {
        Field("id", ModelId, (ModelOffer it) => it.Id)
            .Means("The provider's id, matched exactly.")
            .First(FileRules.ChoosePricing)
            .Required("Add the provider's name for the model, as in `id: openai/gpt-5-mini`."),
        Field("aliases", ListOf(Words.Alias), (ModelOffer it) => it.Aliases)
            .Means("Other ids that reach this model, exact or ending in *."),
        Field("label", Text(500), (ModelOffer it) => it.Label).Means("A name for people."),
        Field("note", Text(5000), (ModelOffer it) => it.Note).Means("What it is good for."),
        Prices.Select(price => price.Within((ModelOffer it) => it.Prices) with { IsRequired = false }),
        Field("price_per_request", Dollars, (ModelOffer it) => it.PerRequestNanos)
            .Means("Dollars added to each request."),
        Field("price_per_image", Dollars, (ModelOffer it) => it.PerImageNanos)
            .Means("Dollars for each generated image."),
        Field("price_image_out_per_mtok", Dollars, (ModelOffer it) => it.ImageOutputPrice)
            .Means("Dollars per million tokens of the images that a chat model draws."),
        Field("price_per_search", Dollars, (ModelOffer it) => it.PerSearchNanos)
            .Means("Dollars for each web search that the provider runs. Without it, no request may search."),
        Field("max_searches", Count(1, 30), (ModelOffer it) => it.MaxSearches)
            .Means("The most web searches in one request."),
        Field("price_per_minute", Dollars, (ModelOffer it) => it.PerMinuteNanos)
            .Means("Dollars for each minute of audio that is transcribed."),
        Field("price_per_mchar", Dollars, (ModelOffer it) => it.PerMillionCharactersNanos)
            .Means("Dollars per million characters that are spoken."),
        Field("upstream", Nested(ModelUpstream), (ModelOffer it) => it.Upstream)
            .Means("Another provider, for this model alone.")
            .ShownAfter("input_overhead_tokens"),
        Field("long_context", Nested(LongContext), (ModelOffer it) => it.LongContext)
            .Means("Prices for the whole request when the prompt is long."),
        Field("context_tokens", Tokens, (ModelOffer it) => it.ContextTokens)
            .Means("The context window. PDFs, file links and web search are refused without it."),
        Field("default_output_tokens", Tokens, (ModelOffer it) => it.DefaultOutputTokens)
            .Means("The output limit of a request that names none."),
        Field("max_output_tokens", Tokens, (ModelOffer it) => it.MaxOutputTokens)
            .Means("Higher limits are lowered to this.")
            .Then(FileRules.KeepDefaultOutputWithinMax),
        Field("image_tokens", Count(0, ModelList.MaxTokens), (ModelOffer it) => it.ImageTokens)
            .Means(
                "Input tokens held for each image. Without it, an inline image is held by its pixels, and any other at the default."
            )
            .ShownIf(it => it.StatedImageTokens is not null),
        Field("input_overhead_tokens", Count(0, ModelList.MaxTokens), (ModelOffer it) => it.InputOverheadTokens)
            .Means("Input tokens held beyond the request's bytes."),
    };

    internal static readonly Block<RateLimit> KeyLimit = new(
        "rate_limit",
        "under rate_limit, in the provider's block",
        RateLimit.Default
    )
    {
        Field("rpm", Limit, (RateLimit it) => it.Rpm)
            .Means("Requests a minute. If you set it, more are refused; by default they wait."),
        Field("tpm", Limit, (RateLimit it) => it.Tpm).Means("Tokens a minute."),
        Field("rpd", Limit, (RateLimit it) => it.Rpd).Means("Requests a day."),
        Field("concurrent", Limit, (RateLimit it) => it.Concurrent).Means("Requests at once. More wait."),
    };

    internal static readonly Block<ProviderLimit> RoomLimit = new(
        "provider_limit",
        "under provider_limit, in the provider's block",
        ProviderLimit.Default
    )
    {
        Field("rpm", Limit, (ProviderLimit it) => it.Rpm).Means("Requests in any minute."),
        Field("tpm", Limit, (ProviderLimit it) => it.Tpm).Means("Tokens in any minute."),
        Field("concurrent", Limit, (ProviderLimit it) => it.Concurrent).Means("Requests at once."),
        Field("wait_seconds", Wait, (ProviderLimit it) => it.Wait)
            .Means("How long a request waits while none of its key's requests ends. 0 turns the queue off."),
    };

    /// <summary>Under guardrail, or one level up.</summary>
    private static readonly Field<Workshop> MaxKeys = Field("max_keys", Places, (Workshop it) => it.MaxKeys)
        .Means("How many keys can be issued.");

    internal static readonly Block<Workshop> Guardrail = new(
        "guardrail",
        "under guardrail, in the provider's block",
        Blank
    )
    {
        Field("cap_usd", Dollars, (Workshop it) => it.CapNanos)
            .Means("The most that all keys together can spend. Default: budget_usd times max_keys.")
            .DefaultByRule(),
        Field("reset_interval", Period, (Workshop it) => it.CapReset)
            .Means("How often the cap refills.")
            .DefaultByRule(),
        MaxKeys,
    };

    internal static readonly Block<Workshop> Provider = new("provider", "directly in the provider's block", Blank)
    {
        Connection.Select(shared => shared.Within((Workshop it) => it.Upstream)),
        Field("budget_usd", Dollars, (Workshop it) => it.BudgetNanos)
            .Means("For each key. Without it, keys have no limit of their own.")
            .RequiredIf(
                (_, it) => it.Upstream.Mints(),
                "In mint mode only each key's own limit holds the bill down. Add one, as in `budget_usd: 2`."
            ),
        Field("group_budget_usd", Dollars, (Workshop it) => it.GroupBudgetNanos)
            .Means("For each group with no budget of its own: what its keys may spend together.")
            .RefusedIf(
                it => it.Upstream.Mints(),
                it => $"{it.Upstream.Preset.Title} has no budget that keys share. Remove this line, or use the gateway."
            )
            .ShownAfter("overdraft_usd"),
        Field("overdraft_usd", Dollars, (Workshop it) => it.OverdraftNanos)
            .Means("How far past its budget a key may go while it has any money left. The cap stays strict."),
        Field("allow_estimates", Flag, (Workshop it) => it.AllowsEstimates)
            .Means(
                "Serve PDFs, linked images, web search and compressed audio to keys that can pay their likely cost. "
                    + "A key can then pass its budget by one call. The cap stays strict."
            ),
        Field("budget_reset", Period, (Workshop it) => it.BudgetReset).Means("How often each key's budget refills."),
        Field("reset_time_zone", Days, (Workshop it) => it.ResetZone)
            .Means("Every refill follows this zone's days, as in America/Los_Angeles. Without it, those of UTC.")
            .RefusedIf(
                it => it.Upstream.Mints() && it.ResetZone is { } zone && zone != DayZone.Utc,
                it =>
                    $"In mint mode {it.Upstream.Preset.Title} refills the keys, by its own days. Remove this line, or use the gateway."
            ),
        Field("key_label_prefix", Text(100), (Workshop it) => it.KeyLabelPrefix)
            .Means("In mint mode, starts the label of each key at the provider."),
        Field("currency", OneOf<bool?>(("usd", false), ("diem", true)), (Workshop it) => it.PaysInDiem)
            .Means($"With diem, keys minted at {TakesDiem.Title} spend only DIEM, counted as a dollar each.")
            .RefusedIf(
                it => it.PaysInDiem && MintCapabilities.Of(it)?.CurrencyCaveats is null,
                _ => $"Only a {TakesDiem.Name} block with `mode: mint` can have limits in DIEM. Remove this line."
            ),
        Field("expires_buffer_minutes", Span(TimeSpan.TicksPerMinute, 366 * 24 * 60), (Workshop it) => it.ExpiresBuffer)
            .Means("Keys work this long after ends_at."),
        Field("rate_limit", Nested(KeyLimit), (Workshop it) => it.RateLimit)
            .Means("For each key.")
            .Then((block, it) => it with { StatesRpm = block.Mentions("rate_limit", "rpm") }),
        Field("provider_limit", Nested(RoomLimit), (Workshop it) => it.ProviderLimit)
            .Means("What the provider takes from the whole workshop. More waits in a queue."),
        MaxKeys.ShownAs(null),
        Field("models", ModelList.KindOf(Model), (Workshop it) => it.Models)
            .Means("The models that keys may call.")
            .Required(ModelList.HowToList),
        new Field<Workshop>("guardrail", Ref(Guardrail.Name), FileRules.ReadGuardrail, Guardrail.Show).Means(
            "Limits on the whole workshop."
        ),
    };

    internal static readonly Block<Brand> Brand = new("brand", "under brand, at the top level", new())
    {
        Field("name", Text(100), (Brand it) => it.Name).Means("In the place of Minter's."),
        Field("logo", Text(500), (Brand it) => it.LogoPath)
            .Means("A PNG, JPEG, GIF, WebP or SVG file of up to 2 MB, by its path from this file's folder."),
        Field("color", Word(Words.Color, "^#?([0-9A-Fa-f]{3}){1,2}$"), (Brand it) => it.Color)
            .Means("Hex digits, in quotes. It is made darker or lighter where text needs that.")
            .Then(FileRules.CheckColorIsQuoted),
    };

    internal static readonly Block<Workshop> Top = new("", "at the top level, with no indent", Blank)
    {
        Field("slug", Word(Words.Slug, "^[a-z0-9]([a-z0-9._-]{0,62}[a-z0-9])?$"), (Workshop it) => it.Slug)
            .Means("The name in links. Keys and spend belong to it.")
            .Required("Add the name for links, as in `slug: spring-lab`."),
        Field("name", Text(500), (Workshop it) => it.Name)
            .Means("The title that attendees see.")
            .Required("Add the title that attendees see, as in `name: Spring lab`."),
        Field("event", Text(500), (Workshop it) => it.Event).Means("The conference or course."),
        Field("location", Text(500), (Workshop it) => it.Location).Means("The room or place."),
        new Field<Workshop>("time_zone", Zone.Schema, FileRules.ReadZone).Means(
            "For times without an offset, and the days of reports, as in Europe/Berlin."
        ),
        Field("starts_at", Moment, (Workshop it) => it.StartsAt).Means("Shown to attendees. Keys work from the claim."),
        Field("ends_at", Moment, (Workshop it) => it.EndsAt)
            .Means("Keys expire then, plus expires_buffer_minutes. Without it they do not expire.")
            .RefusedIf(
                it => it.EndsAt <= it.StartsAt,
                _ => "ends_at is not after starts_at. Check both dates and their offsets."
            ),
        Field("claims_open_at", Moment, (Workshop it) => it.ClaimsOpenAt).Means("Default: now."),
        Field("claims_close_at", Moment, (Workshop it) => it.ClaimsCloseAt)
            .Means("No new claims after this.")
            .RefusedIf(
                it => it.ClaimsCloseAt <= it.ClaimsOpenAt,
                _ =>
                    "claims_close_at is not after claims_open_at, so nobody could claim a key. Check both dates and their offsets."
            ),
        Field("is_active", Flag, (Workshop it) => it.IsActive).Means("False stops all claims and calls."),
        Field("allowed_email_domains", ListOf(Words.EmailDomain), (Workshop it) => it.AllowedEmailDomains)
            .Means("Only addresses at these domains may claim. Default: any."),
        Field("welcome_message", Text(200_000), (Workshop it) => it.WelcomeMessage)
            .Means("Markdown, for the claim page."),
        Field("snippet", Text(OwnSnippet.MaxLength), (Workshop it) => it.Snippet)
            .Means("Your own code for the key page. {{base_url}}, {{model}} and {{api_key}} are filled in."),
        Field("brand", Nested(Brand), (Workshop it) => it.Brand)
            .Means("Your name, logo and colour on the workshop's pages."),
        Field("consent_text", Text(1000, orFlag: true), (Workshop it) => it.ConsentText)
            .Means("Beside the checkbox for consent to marketing. False for no checkbox.")
            .Then(FileRules.TakeConsentFlag)
            .ShownAs(it => (JsonNode?)it.ConsentText ?? false),
        ProviderPreset.All.Select(BlockOf),
    };

    internal static readonly IBlock[] Blocks =
    [
        Top,
        Provider,
        Guardrail,
        KeyLimit,
        RoomLimit,
        Model,
        LongContext,
        Brand,
        ModelUpstream,
    ];

    /// <summary>A workshop in the layout of its file, with defaults filled in and times in UTC.</summary>
    public static JsonObject Show(Workshop workshop)
    {
        var json = Top.Show(workshop);
        json[workshop.Upstream.Preset.Name] = Provider.Show(workshop);
        return json;
    }

    /// <summary>Only its name and schema. <see cref="FileRules.ReadFile"/> reads the one block that a file has.</summary>
    private static Field<Workshop> BlockOf(ProviderPreset preset) =>
        new(
            preset.Name,
            preset.BaseUrl is null ? """{"$ref": "#/$defs/provider", "required": ["base_url"]}""" : Ref(Provider.Name),
            (_, it) => it,
            Description: preset == ProviderPreset.Generic
                ? "Anything OpenAI-compatible."
                : $"{preset.Title}; key in {preset.ApiKeyEnv}."
        );

    private static Field<TModel> Field<TModel, T>(string name, Kind<T> kind, Expression<Func<TModel, T>> lambda)
    {
        var property = new Property<TModel, T>(lambda);
        return new(
            name,
            kind.Schema,
            (section, model) => section.Read(name, kind) is { } value ? property.With(model, value) : model,
            model => kind.Show(property.Of(model))
        );
    }
}
