using System.Text.Json;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>Its management key can only create keys.</summary>
internal sealed class ImageRouter(ProviderLink link) : IMintProvider
{
    private static readonly Dictionary<ResetPeriod, string> Periods = new()
    {
        [ResetPeriod.Daily] = "day",
        [ResetPeriod.Weekly] = "week",
        [ResetPeriod.Monthly] = "month",
    };

    private string Root => link.Root("/openai");

    public Task<MadeKey> CreateAsync(string label, MintTerms terms) =>
        link.CallAsync(
            HttpMethod.Post,
            $"{Root}/api-keys",
            new()
            {
                ["name"] = label,
                ["spend_limit"] = Nanos.ToDollars(terms.LimitNanos),
                ["spend_limit_period"] = Periods.GetValueOrDefault(terms.Reset),
                ["expires_at"] = ProviderJson.Stamp(terms.ExpiresAt),
            },
            json => new MadeKey(json.Token("id"), json.Token("key"))
        );

    /// <summary>Leaves out keys that were never used.</summary>
    public async Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null) =>
        await link.CallAsync(HttpMethod.Get, $"{Root}/credits?by_api_key=true", null, ReadKeys, subKey: subKey);

    public Task UpdateAsync(string id, MintTerms terms) => throw OnlyInItsDashboard();

    public Task<ProviderAccount> ReadAccountAsync(string? subKey = null) =>
        link.CallAsync(
            HttpMethod.Get,
            $"{Root}/credits",
            null,
            json => new ProviderAccount { BalanceNanos = json.Amount("remaining_credits") },
            subKey: subKey
        );

    public Task<ProviderUsage> ReadLastUsageAsync(string id) => throw OnlyInItsDashboard();

    public Task<bool> RemoveAsync(string id) => throw OnlyInItsDashboard();

    private static ProviderException OnlyInItsDashboard() =>
        new(ProviderFault.Rejected, "A key can be changed or revoked only in ImageRouter's own dashboard.");

    // ImageRouter resets period_spend only at the key's next request, so the figure may belong to an earlier period.
    private long? SpentInPeriod(JsonElement key)
    {
        var name = key.Optional("spend_limit_period")?.GetString();
        var period = Periods.FirstOrDefault(known => known.Value == name).Key;
        return period == ResetPeriod.Never ? null
            : key.Optional("period_start")?.GetDateTimeOffset() >= period.Start(link.Now) ? key.Amount("period_spend")
            : 0;
    }

    private List<ListedKey> ReadKeys(JsonElement json) =>
        [
            .. json.Items(key => key, "usage_by_api_key")
                .Where(key => key.Optional("api_key_id") is not null)
                .Select(key =>
                {
                    var total = key.Amount("credit_usage") ?? 0;
                    return new ListedKey(
                        key.Token("api_key_id"),
                        key.Optional("api_key_name")?.GetString(),
                        new(SpentInPeriod(key) ?? total, total)
                    );
                }),
        ];
}
