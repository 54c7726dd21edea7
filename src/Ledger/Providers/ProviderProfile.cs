using Minter.Ledger.Minting;

namespace Minter.Ledger.Providers;

/// <summary>
/// All that Minter knows of one provider. Each has a file in <c>Profiles</c>, and states only where it differs from a plain
/// OpenAI-compatible server. Other code asks for these facts, and never for which provider it is.
/// </summary>
public sealed class ProviderProfile
{
    /// <summary>How a caution says that a provider can bill more than Minter can bound.</summary>
    internal const string CapCanBePassed = "so a request can cost more than its hold and the bill can pass the cap";

    internal ProviderProfile(string title) => Title = title;

    /// <summary>For a provider that a block of the workshop file can be named after.</summary>
    internal ProviderProfile(ProviderPreset preset)
        : this(preset.Title) => Preset = preset;

    public string Title { get; }

    /// <summary>The block's name, address, key variable and limit field. Null for a provider that is known only by its host.</summary>
    internal ProviderPreset? Preset { get; }

    /// <summary>Where its preset stands in lists, before the order of the names. The first is the one that <c>init</c> suggests.</summary>
    internal int Rank { get; init; } = 100;

    /// <summary>Domains that it answers at or under, besides that of its preset.</summary>
    internal IReadOnlyList<string> Hosts { get; init; } = [];

    /// <summary>A port that is its own, on whatever host.</summary>
    internal int? Port { get; init; }

    /// <summary>
    /// Whether it is a server that organizers run themselves. Its block then needs no key, a caller who leaves stops the model, and its
    /// usual address says nothing of who answers there.
    /// </summary>
    public bool IsLocal { get; init; }

    /// <summary>What its address looks like, where each account has its own.</summary>
    public string? ExampleUrl { get; init; }

    /// <summary>The variable in which its own tools find an account's address.</summary>
    public string? AddressEnv { get; init; }

    /// <summary>What to do before it answers at its preset's address, or at <see cref="ExampleUrl"/>.</summary>
    public string? AddressAdvice { get; init; }

    /// <summary>
    /// A warning for an address of its own that is a known mistake, given the address's path and how many models go there.
    /// </summary>
    internal Func<string, int, string?>? AddressCaution { get; init; }

    /// <summary>Whether its address has no path, as most providers' has.</summary>
    internal bool ServesAtRoot { get; init; }

    /// <summary>Its id in the price catalog, genai-prices.</summary>
    public string? CatalogId { get; init; }

    /// <summary>Where the catalog's prices for it do not hold. <c>init</c> writes it beside them.</summary>
    public string? CatalogCaveat { get; init; }

    /// <summary>Which of <c>responses</c> and <c>messages</c> the key page offers snippets for. Its preset can also say messages.</summary>
    internal IReadOnlyList<string> Formats { get; init; } = [];

    /// <summary>Members that requests to it need, so that it bills no more than was held.</summary>
    public IReadOnlyList<AddedMember> Adds { get; init; } = [];

    /// <summary>Request fields of its own that no caller may set. They are refused at every provider.</summary>
    public IReadOnlyList<RefusedField> RefusedFields { get; init; } = [];

    /// <summary>How the types of its own hosted tools start. They are left out of a request at every provider.</summary>
    public string? HostedToolPrefix { get; init; }

    /// <summary>
    /// The search engines that it runs for any model, and that keep to a number of searches. Minter asks for the first where the caller
    /// has named none.
    /// </summary>
    public IReadOnlyList<string> SearchEngines { get; init; } = [];

    /// <summary>Whether it leaves this model's searches to an engine that keeps to no number, unless told of another.</summary>
    internal Func<string, bool>? SearchesUnlimitedFor { private get; init; }

    /// <summary>Its fee for a search by this type of tool at this model, where that is above the usual. It holds anywhere.</summary>
    internal Func<string, string, long?>? LeastSearchNanos { get; init; }

    /// <summary>How its own models bill images, by their ids, at whichever provider. Null for a model that the usual rule covers.</summary>
    internal Func<string, ImageTiles?>? ImageTilesAnywhere { get; init; }

    /// <summary>The dearest that another id can stand for here, where the account names its models.</summary>
    internal Func<string, ImageTiles?>? ImageTilesOfOthers { get; init; }

    /// <summary>Whether an image's <c>detail</c> is known to reach a model that bills by it.</summary>
    internal bool HeedsImageDetail { get; init; }

    /// <summary>Whether a model is many endpoints with prices of their own, which <c>provider.max_price</c> chooses among.</summary>
    public bool TakesPriceCeiling { get; init; }

    /// <summary>Where its chat replies report usage, besides <c>usage</c>. These are looked at in every provider's replies.</summary>
    public IReadOnlyList<string> UsagePaths { get; init; } = [];

    /// <summary>
    /// A member of its replies that no other server writes, if its usage covers only one of a reply's choices. It is looked for in every
    /// provider's replies.
    /// </summary>
    public string? SignOfOneCountedChoice { get; init; }

    /// <summary>Whether it is known to count a prompt once, however many answers are asked for.</summary>
    public bool CountsPromptOnce { get; init; }

    /// <summary>
    /// Whether it silently leaves out whole messages that do not fit the context, so that any count of a prompt may be true.
    /// </summary>
    public bool ShortensPrompts { get; init; }

    /// <summary>
    /// Whether it writes this model's prompts in a form of the maker's own. Open models' chat templates escape results and repeat tools,
    /// which the bound then need not allow for.
    /// </summary>
    internal Func<string, bool>? HasOwnTemplateFor { private get; init; }

    internal ErrorSigns? Errors { get; init; }

    /// <summary>Whether an answer that ends in an error costs nothing, however far it got.</summary>
    public bool FailedAnswersAreFree { get; init; }

    /// <summary>What it bills for a request that it answers with an error status. Null where that is nothing.</summary>
    internal Func<ErrorReply, ErrorBilling>? BillsError { get; init; }

    /// <summary>Whether an error shows that it comes from this provider, though it came from another address.</summary>
    internal Func<ErrorReply, bool>? IsSourceOf { get; init; }

    /// <summary>Its own headers for the requests that the account may send in a minute. They are looked for in every reply.</summary>
    public IReadOnlyList<string> RequestLimitHeaders { get; init; } = [];

    /// <summary>The same for tokens.</summary>
    public IReadOnlyList<string> TokenLimitHeaders { get; init; } = [];

    /// <summary>Whether a request's output limit counts against the account's tokens a minute. Unless it is known not to, it may.</summary>
    public bool CountsOutputLimit { get; init; } = true;

    /// <summary>Whether its <c>x-ratelimit-limit-requests</c> is for a day.</summary>
    public bool LimitsRequestsByDay { get; init; }

    /// <summary>What it bills a shorter recording as, when it transcribes one.</summary>
    public int LeastAudioSeconds { get; init; } = 1;

    /// <summary>Whether a transcript in plain JSON is known to come with its usage.</summary>
    public bool ReportsAudioUsage { get; init; }

    public ModelListing ModelList { get; init; } = new();

    /// <summary>What <c>init</c> writes when it is given no model and cannot ask.</summary>
    public ExampleModel? Example { get; init; }

    /// <summary>What <c>check</c> tells every workshop that uses it. It is no warning, since nothing in the file could mend it.</summary>
    public string? Note { get; init; }

    /// <summary>The limit field that it takes and does not honour. Minter never chooses it.</summary>
    public string? IgnoredLimitField { get; init; }

    /// <summary>The limit field that it refuses, and the warning for a file that sends it.</summary>
    internal (string Field, string Caution)? WrongLimitField { get; init; }

    /// <summary>The traits of models that it serves, by their ids.</summary>
    internal Func<string, ModelTraits>? TraitsHere { get; init; }

    /// <summary>The traits of its own models and suffixes, by their ids. They hold at whichever provider serves such an id.</summary>
    internal Func<string, ModelTraits>? TraitsAnywhere { get; init; }

    /// <summary>What its management API can do, given its preset. Null where Minter cannot mint its keys.</summary>
    internal Func<ProviderPreset, MintCapabilities>? Minting { private get; init; }

    internal MintCapabilities? Capabilities => field ??= Minting?.Invoke(Preset!);

    /// <inheritdoc cref="SearchesUnlimitedFor"/>
    public bool SearchesUnlimited(string modelId) => SearchesUnlimitedFor?.Invoke(modelId) == true;

    /// <inheritdoc cref="HasOwnTemplateFor"/>
    public bool HasOwnTemplate(string modelId) => HasOwnTemplateFor?.Invoke(modelId) == true;
}

/// <param name="Json">A name and its value.</param>
/// <param name="Formats">The names of the formats whose requests get it. Null for all in which a model writes text.</param>
public sealed record AddedMember(string Json, IReadOnlyList<string>? Formats = null, bool OnlyWithFile = false);

/// <param name="Effect">Completes "because it …".</param>
public sealed record RefusedField(string Name, string Effect)
{
    /// <summary>For an object: the members that cost nothing. Any other passes only where it is switched off.</summary>
    public IReadOnlyList<string>? FreeMembers { get; init; }
}

/// <summary>What a provider's <c>GET /models</c> is like.</summary>
public sealed record ModelListing
{
    /// <summary>From its question mark on: what makes the list include embedding and image models.</summary>
    public string Query { get; init; } = "";

    /// <summary>Headers that it wants besides the key.</summary>
    public IReadOnlyList<(string Name, string Value)> Headers { get; init; } = [];

    /// <summary>Whether it is meant to have every model and its prices, and is read with no key.</summary>
    public bool IsPriceList { get; init; }

    /// <summary>Whether it is worth asking for without a key, though it is no price list.</summary>
    public bool MayBeOpen { get; init; }

    /// <summary>Whether <c>pricing.prompt</c> is known to be the price of one token, whatever its size.</summary>
    public bool IsPerToken { get; init; }

    /// <summary>Whether <c>/models/ID/endpoints</c> has further prices for a model.</summary>
    public bool HasEndpoints { get; init; }

    /// <summary>
    /// How the tags of service tiers' endpoints end, each with the variant of a model's id that opens it. The gateway lets no request ask
    /// for a tier.
    /// </summary>
    public IReadOnlyList<(string TagEnd, string Variant)> ServiceTiers { get; init; } = [];

    /// <summary>What the list puts before each id, and a call may leave out.</summary>
    public string IdPrefix { get; init; } = "";

    /// <summary>Whether calls name a model as the account has named it, so that the list's ids say nothing of which ones work.</summary>
    public bool AccountNamesModels { get; init; }

    public string WithoutPrefix(string id) =>
        id.StartsWith(IdPrefix, StringComparison.Ordinal) ? id[IdPrefix.Length..] : id;
}

public sealed record ExampleModel(string Id, string Label, TokenPrices Prices);
