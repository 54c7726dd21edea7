using System.Globalization;

namespace Minter.Ledger.Minting;

/// <summary>What a provider is told about a key.</summary>
/// <param name="Models">Null where the provider keeps no list on a key. Never empty.</param>
public sealed record MintTerms(
    long LimitNanos,
    ResetPeriod Reset,
    DateTimeOffset? ExpiresAt,
    IReadOnlyList<string>? Models,
    bool Disabled
)
{
    /// <summary>Whether the limit is in Venice's DIEM.</summary>
    public bool InDiem { get; init; }

    /// <summary>How the secret starts. Null leaves that to the provider.</summary>
    public string? Prefix { get; init; }

    /// <summary>Compares the terms that can change after a key is made.</summary>
    internal string Fingerprint =>
        KeySecret.Hash(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{LimitNanos} {Reset} {ExpiresAt?.ToUnixTimeSeconds()} {Disabled} {string.Join(' ', Models ?? [])}"
            )
        );

    internal static MintTerms Of(KeyRow key, MintedKey minted, Workshop workshop, bool paused)
    {
        var can = MintCapabilities.Of(workshop)!;
        var offered = workshop.Models.Select(model => model.Id).ToList();
        var models = key.AllowedModels is { } own ? [.. offered.Intersect(own)] : offered;

        // io.net takes an empty list for every model, so a key whose models have all left the file keeps them and gets no money.
        return new(
            models.Count == 0 ? 0 : minted.ApprovedNanos,
            key.Reset ?? ResetPeriod.Never,
            key.ExpiresAt,
            can.Models != ModelControl.OnKey ? null
                : models.Count == 0 ? key.AllowedModels
                : models,
            can.CanDisable && (key.Disabled || paused)
        )
        {
            InDiem = minted.InDiem,
            Prefix = key.Prefix == KeySecret.DefaultPrefix ? null : key.Prefix,
        };
    }

    /// <summary>Changes whenever something outside a key's own row changes its terms.</summary>
    internal static string ContextOf(Workshop workshop, bool paused) =>
        MintCapabilities.Of(workshop) is var can && can!.Models == ModelControl.OnKey
            ? KeySecret.Hash(string.Join(' ', workshop.Models.Select(model => model.Id)))
        : can.CanDisable && paused ? "paused"
        : "";
}
