using System.Text.Json;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>Its management key can only create keys.</summary>
internal sealed class ImageRouter(ProviderLink link) : IMintProvider
{
    private string Root => link.Root("/openai");

    public Task<MadeKey> CreateAsync(string label, MintTerms terms) =>
        link.CallAsync(
            HttpMethod.Post,
            $"{Root}/api-keys",
            new()
            {
                ["name"] = label,
                ["spend_limit"] = Nanos.ToDollars(terms.LimitNanos),
                ["spend_limit_period"] = terms.Reset switch
                {
                    ResetPeriod.Daily => "day",
                    ResetPeriod.Weekly => "week",
                    ResetPeriod.Monthly => "month",
                    _ => null,
                },
                ["expires_at"] = ProviderJson.Stamp(terms.ExpiresAt),
            },
            json => new MadeKey(json.Token("id"), json.Token("key"))
        );

    /// <summary>Leaves out keys that were never used.</summary>
    public async Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null) =>
        await link.CallAsync(HttpMethod.Get, $"{Root}/credits?by_api_key=true", null, ReadKeys, subKey: subKey);

    public Task UpdateAsync(string id, MintTerms terms) => throw OnlyInItsDashboard();

    public Task<ProviderUsage?> RemoveAsync(string id) => throw OnlyInItsDashboard();

    private static ProviderException OnlyInItsDashboard() =>
        new(ProviderFault.Rejected, "A key can be changed or revoked only in ImageRouter's own dashboard.");

    private static List<ListedKey> ReadKeys(JsonElement json) =>
        [
            .. json.Items(key => key, "usage_by_api_key")
                .Where(key => key.Optional("api_key_id") is not null)
                .Select(key =>
                {
                    var total = key.Amount("credit_usage") ?? 0;
                    var inPeriod = key.Optional("spend_limit_period") is null ? null : key.Amount("period_spend");
                    return new ListedKey(
                        key.Token("api_key_id"),
                        key.Optional("api_key_name")?.GetString(),
                        new(inPeriod ?? total, total)
                    );
                }),
        ];
}
