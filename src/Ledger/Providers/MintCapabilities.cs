using Minter.Ledger.Providers;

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

    /// <summary>What to tell the organizer of keys that spend dollars, and of those that spend DIEM. Null where there is no DIEM.</summary>
    internal (string InDollars, string InDiem)? CurrencyCaveats { get; init; }

    /// <summary>What to tell the organizer of a model with this id, if anything.</summary>
    internal Func<string, string?>? ModelCaveat { get; init; }

    /// <summary>Null where Minter cannot mint the provider's keys.</summary>
    public static MintCapabilities? Of(ProviderPreset preset) =>
        KnownProviders.All.FirstOrDefault(profile => profile.Preset?.Name == preset.Name)?.Capabilities;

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
