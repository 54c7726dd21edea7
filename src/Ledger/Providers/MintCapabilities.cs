using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Minting;

/// <summary>How a provider keeps a sub-key to the workshop's models.</summary>
public enum ModelControl
{
    None,
    OnKey,

    /// <summary>One list for the workshop, which each key is bound to in a call of its own.</summary>
    Guardrail,
}

/// <summary>What a provider's management API can do with its sub-keys.</summary>
public sealed record MintCapabilities
{
    private static readonly MintCapabilities[] All =
    [
        new()
        {
            Provider = ProviderPreset.OpenRouter,
            Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
            Models = ModelControl.Guardrail,
            CanDisable = true,
            CanChangeLimit = true,
            CanRevoke = true,
            ModelUsageCovers = "The whole account, over the 30 days before today (UTC).",
            Quirks =
            [
                "Claims wait until the workshop has a guardrail. In an organization, only an admin's management key can make one.",
                "OpenRouter may refuse a request whose output limit the key's balance does not cover, and takes a large one where "
                    + "none is sent. The snippets set one; tell attendees to keep it.",
                "A key is bound to the workshop's guardrail in a second call. "
                    + "If that fails, the key can call any model, within its limit, until a retry succeeds.",
            ],
        },
        new()
        {
            Provider = ProviderPreset.Venice,
            Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Monthly],
            CanChangeLimit = true,
            CanChangeExpiry = true,
            CanRevoke = true,
            CreationsPerMinute = 20,
            MaxLiveKeys = 500,
            UnderstatesUsage = true,
            ModelUsageCovers = "The whole account, over the last 7 days.",
            Quirks =
            [
                "Venice forgets a key's usage when the key expires, so the last half minute of it may go unrecorded.",
                "Venice leaves earned credits out of a key's usage, so a key may have spent more than is shown, "
                    + "and revoking it gives none of its present limit back to the cap.",
                "Venice's rate limits are for the whole account, as low as 20 requests a minute for a large model. "
                    + "`minter check --live` compares yours with the room.",
            ],
        },
        new()
        {
            Provider = ProviderPreset.IoNet,
            Periods = [ResetPeriod.EightHours, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
            Models = ModelControl.OnKey,
            CanChangePeriod = true,
            CanChoosePrefix = true,
            ModelUsageCovers = "This workshop's keys, since they were made.",
            CanChangeLimit = true,
            CanChangeExpiry = true,
            CanRevoke = true,
            Quirks =
            [
                "io.net counts spending about once a minute, so a key can pass its limit by a minute's "
                    + "worth. Minter takes one credit to be one dollar.",
                "io.net does not tell Minter the account's balance. See in its dashboard that it covers the cap.",
            ],
        },
        new()
        {
            Provider = ProviderPreset.ImageRouter,
            Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
            ReadsUsageWithSubKey = true,
            Quirks =
            [
                "Every ImageRouter key can read the account's balance and the other keys' labels and usage.",
                "ImageRouter's management key can read nothing, so it is first tried, and the balance first read, with the first key.",
            ],
        },
    ];

    public required ProviderPreset Provider { get; init; }

    /// <summary>The reset periods that a key's limit can have.</summary>
    public required IReadOnlyList<ResetPeriod> Periods { get; init; }

    public ModelControl Models { get; init; }

    public bool CanChangeLimit { get; init; }

    public bool CanChangeExpiry { get; init; }

    public bool CanChangePeriod { get; init; }

    public bool CanChoosePrefix { get; init; }

    public bool CanDisable { get; init; }

    /// <summary>Also whether a stray key can be found and removed.</summary>
    public bool CanRevoke { get; init; }

    /// <summary>Whether the management key cannot read usage, so that a sub-key has to.</summary>
    public bool ReadsUsageWithSubKey { get; init; }

    public int? CreationsPerMinute { get; init; }

    public int? MaxLiveKeys { get; init; }

    /// <summary>What the provider's figures by model are of, as a sentence. Null where it has none.</summary>
    public string? ModelUsageCovers { get; init; }

    /// <summary>Whether a key may have spent more than the provider says.</summary>
    internal bool UnderstatesUsage { get; init; }

    internal IReadOnlyList<string> Quirks { get; init; } = [];

    /// <summary>Null where Minter cannot mint the provider's keys.</summary>
    public static MintCapabilities? Of(ProviderPreset preset) =>
        Array.Find(All, known => known.Provider.Name == preset.Name);

    /// <summary>Null in gateway mode.</summary>
    public static MintCapabilities? Of(Workshop workshop) =>
        workshop.Upstream.Mode == WorkshopMode.Mint ? Of(workshop.Upstream.Preset) : null;

    /// <summary>The period that a key gets. Where the provider lacks the wanted one it is the next longer, or else the longest.</summary>
    public ResetPeriod PeriodFor(ResetPeriod wanted) =>
        Periods.Contains(wanted)
            ? wanted
            : Periods.FirstOrDefault(period => wanted != ResetPeriod.Never && period > wanted, ResetPeriod.Monthly);

    /// <summary>What the provider cannot enforce or undo for this workshop, a plain sentence or two each.</summary>
    public IReadOnlyList<string> Caveats(Workshop workshop) => [.. MintCaveats.For(this, workshop)];
}
