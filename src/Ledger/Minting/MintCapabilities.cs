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
            Quirks =
            [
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
            Quirks =
            [
                "Venice forgets a key's usage when the key expires, so the last half minute of it may go unrecorded.",
            ],
        },
        new()
        {
            Provider = ProviderPreset.IoNet,
            Periods = [ResetPeriod.EightHours, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
            Models = ModelControl.OnKey,
            CanChangeLimit = true,
            CanChangeExpiry = true,
            CanRevoke = true,
            Quirks =
            [
                "io.net counts spending about once a minute, so a key can pass its limit by a minute's "
                    + "worth. Minter takes one credit to be one dollar.",
            ],
        },
        new()
        {
            Provider = ProviderPreset.ImageRouter,
            Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
            ReadsUsageWithSubKey = true,
            Quirks = ["Every ImageRouter key can read the account's balance and the other keys' labels and usage."],
        },
    ];

    public required ProviderPreset Provider { get; init; }

    /// <summary>The reset periods that a key's limit can have.</summary>
    public required IReadOnlyList<ResetPeriod> Periods { get; init; }

    public ModelControl Models { get; init; }

    public bool CanChangeLimit { get; init; }

    public bool CanChangeExpiry { get; init; }

    public bool CanDisable { get; init; }

    /// <summary>Also whether a stray key can be found and removed.</summary>
    public bool CanRevoke { get; init; }

    /// <summary>Whether the management key cannot read usage, so that a sub-key has to.</summary>
    public bool ReadsUsageWithSubKey { get; init; }

    public int? CreationsPerMinute { get; init; }

    public int? MaxLiveKeys { get; init; }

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
