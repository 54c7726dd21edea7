using Minter.Ledger.Minting;

namespace Minter.Ledger.Workshops;

/// <summary>What can be done in a workshop and to its keys: everything where Minter issues them, and less where a provider does.</summary>
public sealed class WorkshopAbilities
{
    private readonly MintCapabilities? _provider;

    private WorkshopAbilities(MintCapabilities? provider) => _provider = provider;

    /// <summary>Whether calls pass through Minter, so that it knows each one and refuses those past a cap.</summary>
    public bool MeterCalls => _provider is null;

    /// <summary>Whether Minter makes secrets itself: at once, and again to replace one.</summary>
    public bool MakeSecrets => _provider is null;

    /// <summary>Whether a key goes on following the workshop file after it is made.</summary>
    public bool FollowFile => _provider is null;

    public bool ChangeLimit => _provider?.CanChangeLimit ?? true;

    public bool ChangePeriod => _provider?.CanChangePeriod ?? true;

    public bool ChoosePrefix => _provider?.CanChoosePrefix ?? true;

    public bool ChangeExpiry => _provider?.CanChangeExpiry ?? true;

    public bool Disable => _provider?.CanDisable ?? true;

    public bool Revoke => _provider?.CanRevoke ?? true;

    /// <summary>Whether a single key can have a list of models.</summary>
    public bool LimitModels => _provider is null or { Models: ModelControl.OnKey };

    /// <summary>Whether the provider keeps one list of models for the workshop, which each key is bound to.</summary>
    public bool BindToGuardrail => _provider is { Models: ModelControl.Guardrail };

    /// <summary>The periods in which a key's limit can refill.</summary>
    public IReadOnlyList<ResetPeriod> Periods => _provider?.Periods ?? Enum.GetValues<ResetPeriod>();

    /// <inheritdoc cref="MintCapabilities.ModelUsageCovers"/>
    public string? ModelUsageCovers => _provider?.ModelUsageCovers;

    private static WorkshopAbilities Everything { get; } = new(null);

    /// <inheritdoc cref="MintCapabilities.PeriodFor"/>
    public ResetPeriod PeriodFor(ResetPeriod wanted) => _provider?.PeriodFor(wanted) ?? wanted;

    /// <inheritdoc cref="MintCapabilities.Caveats"/>
    public IReadOnlyList<string> Caveats(Workshop workshop) => _provider?.Caveats(workshop) ?? [];

    internal static WorkshopAbilities Of(Workshop workshop) =>
        MintCapabilities.Of(workshop) is { } provider ? new(provider) : Everything;
}
