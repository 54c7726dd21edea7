namespace Minter.Ledger.Workshops;

/// <summary>One workshop file, as understood. A changed file or adjustment gives a new instance.</summary>
public sealed record Workshop
{
    public const string UsualConsentText = "The organizer may email me news and offers.";

    public required string Slug { get; init; }

    public required string Name { get; init; }

    public string? Event { get; init; }

    public string? Location { get; init; }

    /// <summary>Where it takes place, if the file says.</summary>
    internal DayZone? TimeZone { get; init; }

    public DateTimeOffset? StartsAt { get; init; }

    public DateTimeOffset? EndsAt { get; init; }

    public DateTimeOffset? ClaimsOpenAt { get; init; }

    public DateTimeOffset? ClaimsCloseAt { get; init; }

    public bool IsActive { get; init; } = true;

    /// <summary>Lower case. Empty allows every domain.</summary>
    public IReadOnlyList<string> AllowedEmailDomains { get; init; } = [];

    /// <summary>Markdown.</summary>
    public string? WelcomeMessage { get; init; }

    /// <summary>The organizer's code for the key page, with the placeholders of <see cref="OwnSnippet"/>.</summary>
    public string? Snippet { get; init; }

    /// <summary>The organizer's word to the room, on every key page and the projector. It is never in the file.</summary>
    public string? Notice { get; init; }

    public Brand Brand { get; init; } = new();

    /// <summary>Beside the checkbox for consent to marketing. Null for no checkbox.</summary>
    public string? ConsentText { get; init; } = UsualConsentText;

    public required Upstream Upstream { get; init; }

    /// <summary>Per key. Null when keys share the cap with no limit of their own.</summary>
    public long? BudgetNanos { get; init; }

    /// <summary>How far past its limit a key may hold, and so spend, while it has any money left. The cap has no such room.</summary>
    public long OverdraftNanos { get; init; }

    /// <summary>Whether a key or a group may hold an estimate for a call whose bound it cannot pay. The cap holds the bound.</summary>
    public bool AllowsEstimates { get; init; }

    /// <summary>For each group with no limit of its own.</summary>
    public long? GroupBudgetNanos { get; init; }

    public ResetPeriod BudgetReset { get; init; }

    /// <summary>Whose days every refill follows. Null for UTC.</summary>
    public DayZone? ResetZone { get; init; }

    public string? KeyLabelPrefix { get; init; }

    /// <summary>Whether minted keys spend DIEM, one to the dollar, and no dollars.</summary>
    public bool PaysInDiem { get; init; }

    public TimeSpan ExpiresBuffer { get; init; }

    /// <summary>Per key.</summary>
    public RateLimit RateLimit { get; init; } = RateLimit.Default;

    /// <summary>Whether the file sets <c>rpm</c>, though perhaps to the default's number.</summary>
    internal bool StatesRpm { get; init; }

    /// <summary>Whether calls beyond <c>rpm</c> wait for the next minute. One that the organizer has chosen refuses them.</summary>
    public bool HasDefaultRpm => !StatesRpm && RateLimit.Rpm == RateLimit.Default.Rpm;

    public ProviderLimit ProviderLimit { get; init; } = ProviderLimit.Default;

    public required IReadOnlyList<ModelOffer> Models { get; init; }

    /// <summary>For the whole workshop.</summary>
    public required long CapNanos { get; init; }

    /// <summary>Whether the file has no <c>cap_usd</c>, so that its cap is all budgets together.</summary>
    internal bool HasImpliedCap { get; init; }

    public ResetPeriod CapReset { get; init; }

    public int? MaxKeys { get; init; }

    /// <summary>When the file was saved. Where nodes disagree, the latest version is in force.</summary>
    public DateTimeOffset SavedAt { get; init; } = DateTimeOffset.UnixEpoch;

    /// <summary>What was wrong with the file's encoding or its logo, and cannot be told from the values.</summary>
    public IReadOnlyList<string> ReadingWarnings { get; init; } = [];

    /// <summary>Set where adjustments have changed a value.</summary>
    internal Workshop? File { get; init; }

    /// <summary>When keys stop working, unless they have an expiry of their own.</summary>
    public DateTimeOffset? KeysExpireAt => EndsAt + ExpiresBuffer;

    /// <summary>How many keys may call at once: the places, or as many as the cap has whole budgets for. Null where nothing says.</summary>
    public long? RoomSize =>
        BudgetNanos > 0 ? Math.Min(MaxKeys ?? long.MaxValue, CapNanos / BudgetNanos.Value) : MaxKeys;

    /// <summary>As if the file had never been different. <see cref="WorkshopStatus.Refills"/> is the one in force.</summary>
    internal RefillSchedule FiledRefills => RefillSchedule.Of(BudgetReset, CapReset, ResetZone ?? DayZone.Utc);

    /// <summary>For usage that has no recorded schedule, and so is from a release that knew only UTC.</summary>
    internal RefillSchedule RefillsBeforeZones => RefillSchedule.Of(BudgetReset, CapReset, DayZone.Utc);

    public WorkshopAbilities Can => WorkshopAbilities.Of(this);

    /// <summary>The block's provider, and then those that models have of their own.</summary>
    public IEnumerable<Upstream> Upstreams() =>
        Models.Select(model => model.Upstream).OfType<Upstream>().Prepend(Upstream);

    /// <summary>How many periods keys work in, from the first claim and so also before the event. Null for no end.</summary>
    public long? CountPeriods(ResetPeriod period, DateTimeOffset now) =>
        period == ResetPeriod.Never ? 1
        : KeysExpireAt is { } end
            ? FiledRefills.Zone.CountPeriods(period, ClaimsOpenAt ?? (StartsAt < now ? StartsAt.Value : now), end)
        : null;

    /// <summary>Whose days the pages and exports show.</summary>
    public DayZone Zone() => ResetZone ?? TimeZone ?? DayZone.Utc;

    public Upstream UpstreamOf(ModelOffer? model) => model?.Upstream ?? Upstream;

    /// <summary>Where the file describes one of <see cref="Upstreams"/>.</summary>
    public string FieldOf(Upstream upstream) =>
        Upstream.Preset.Name
        + Models
            .Index()
            .Where(model => ReferenceEquals(model.Item.Upstream, upstream))
            .Select(model => $".models[{model.Index}].upstream")
            .FirstOrDefault();

    /// <summary>Without the organizer's adjustments.</summary>
    public Workshop AsFiled() => File ?? this;

    /// <summary>
    /// The model with this id, or else this alias, or else the longest alias that ends in <c>*</c> and fits, or else the one whose id
    /// this is in lower case.
    /// </summary>
    public ModelOffer? ResolveModel(string name) =>
        FindModel(name)
        ?? (
            from model in Models
            from alias in model.Aliases
            where alias == name || (alias.EndsWith('*') && name.StartsWith(alias[..^1], StringComparison.Ordinal))
            orderby alias == name descending, alias.Length descending
            select model
        ).FirstOrDefault()
        ?? FindLowered(name);

    /// <summary>Ids match exactly: a suffix such as <c>:online</c> is another model at another price.</summary>
    public ModelOffer? FindModel(string id)
    {
        for (var index = 0; index < Models.Count; index++)
        {
            if (Models[index].Id == id)
            {
                return Models[index];
            }
        }

        return null;
    }

    // The Agents SDK puts the model that the key page's variables name in lower case.
    private ModelOffer? FindLowered(string name) =>
        Models.Select(model => (Model: model, Name: model.Id.ToLowerInvariant())).Where(it => it.Name == name).ToList()
            is [var only]
            ? only.Model
            : null;
}
