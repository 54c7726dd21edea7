using System.Text.RegularExpressions;

namespace Minter.Ledger.Minting;

/// <summary>Refuses whatever a provider would not enforce, so that no key looks safer in Minter than it is.</summary>
internal sealed partial class MintRules(MintCapabilities can, Workshop workshop)
{
    private string Provider => can.Provider.Title;

    /// <summary>Writes into the key what it would take from the workshop file, since the provider will not follow the file.</summary>
    public void Pin(KeyRow key, KeyRow? before = null)
    {
        Refuse(
            key.LimitUnder(workshop.BudgetNanos) is null,
            "limit_usd",
            "is needed: in mint mode only each key's own limit holds the bill down."
        );
        Refuse(
            key.Reset is { } own && !can.Periods.Contains(own),
            "reset",
            $"must be one of {string.Join(", ", can.Periods.Select(period => period.Name()))} at {Provider}."
        );
        Refuse(
            key.OwnRateLimit() != new RateLimit(),
            "rate_limit",
            $"cannot be set: {Provider} has no rate limits for single keys."
        );
        Refuse(
            key.AllowedModels is not null && can.Models != ModelControl.OnKey,
            "allowed_models",
            $"cannot be set: {Provider} keeps no list of models for a single key."
        );
        Refuse(
            key.Prefix != KeySecret.DefaultPrefix && !can.CanChoosePrefix,
            "key_prefix",
            $"cannot be set: {Provider} makes the secret."
        );
        Refuse(
            ReservedPrefix().IsMatch(key.Prefix),
            "key_prefix",
            $"cannot start with io or hold a version such as -v2 at {Provider}."
        );
        Refuse(key.GroupName is not null, "group", $"cannot be set: {GroupsInMintMode.Advice(Provider)}");
        Refuse(key.Disabled && !can.CanDisable, "disabled", $"cannot be set: {Provider} cannot disable a key.");

        // Not by SetLimit, since nobody has chosen a new limit, and a top-up can still be undone.
        key.LimitNanos = key.LimitUnder(workshop.BudgetNanos);
        key.FollowsBudget = false;
        key.Reset ??= can.PeriodFor(workshop.BudgetReset);
        key.ExpiresAt ??= before is { ExpiresAt: null } ? null : workshop.KeysExpireAt;
    }

    public void CheckChange(KeyRow before, KeyRow key, MintedKey minted, DateTimeOffset now)
    {
        Refuse(
            key.LimitNanos != before.LimitNanos && !can.CanChangeLimit,
            "limit_usd",
            $"cannot be changed through {Provider}'s API. Use its own dashboard."
        );
        Refuse(
            key.Reset != before.Reset && !can.CanChangePeriod,
            "reset",
            "is fixed when a key is minted. Create a new key."
        );
        Refuse(
            key.ExpiresAt != before.ExpiresAt && !can.CanChangeExpiry,
            "expires_at",
            $"is fixed when {Provider} makes a key. Create a new key."
        );
        Refuse(
            key.ExpiresAt != before.ExpiresAt && before.ExpiresAt <= now,
            "expires_at",
            $"cannot be moved once it has passed: {Provider} has dropped the key."
        );
        Refuse(
            key.SecretHash != before.SecretHash,
            field: null,
            $"{Provider} cannot give a key a new secret. Revoke the key and create another."
        );
        Refuse(
            key.RevokedAt != before.RevokedAt && minted.Stage == MintStage.Live && !can.CanRevoke,
            field: null,
            $"{Provider} cannot revoke a key through its API. In its own dashboard the key is called {minted.Label}."
        );
    }

    /// <summary>What io.net, the one provider that takes a prefix, keeps for itself.</summary>
    [GeneratedRegex(@"^io|-v\d")]
    private static partial Regex ReservedPrefix();

    /// <param name="fault">Follows the field's name, or without a field is the whole message.</param>
    private static void Refuse(bool isAsked, string? field, string fault)
    {
        if (isAsked)
        {
            throw new MintRefusedException(MintRefusal.NotSupported, field is null ? fault : $"{field} {fault}", field);
        }
    }
}
