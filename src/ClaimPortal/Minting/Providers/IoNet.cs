using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;

namespace Minter.ClaimPortal.Minting.Providers;

internal sealed class IoNet(ProviderLink link) : IMintProvider
{
    private const string KeyHeader = "x-api-key";

    // Models are called under /api/v1, and keys are managed under /v1 of the same host.
    private string Keys =>
        $"{(link.Root("/api/v1") is var host && host != link.Root() ? host : link.Root("/v1"))}/v1/api-keys/sub-keys";

    public Task<MadeKey> CreateAsync(string label, MintTerms terms)
    {
        var body = Changeable(terms);
        body["description"] = label;
        body["credit_refresh_cycle"] = terms.Reset.Name();
        return link.CallAsync(
            HttpMethod.Post,
            Keys,
            body,
            json => new MadeKey(json.GetProperty("data").Token("key_id"), json.GetProperty("data").Token("value")),
            KeyHeader
        );
    }

    public async Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null)
    {
        var keys = await link.CallAsync(
            HttpMethod.Get,
            Keys,
            null,
            json =>
                json.Items(key => new ListedKey(
                    key.Token("id"),
                    key.Optional("description")?.GetString(),
                    UsageOf(key)
                )),
            KeyHeader
        );

        // This report is documented to be unavailable at times. Without it, totals are added up from the periods.
        var totals = await link.CallAsync(HttpMethod.Get, $"{Keys}/usage", null, ReadTotals, KeyHeader).OrNullAsync();
        return keys.ConvertAll(key =>
            key with
            {
                Usage = key.Usage with { TotalNanos = totals?[key.Id].FirstOrDefault() },
            }
        );
    }

    public Task UpdateAsync(string id, MintTerms terms) =>
        link.CallAsync(HttpMethod.Patch, $"{Keys}/{id}", Changeable(terms), KeyHeader);

    public async Task<ProviderUsage?> RemoveAsync(string id)
    {
        var usage = await link.CallAsync(
                HttpMethod.Get,
                $"{Keys}/{id}/usage",
                null,
                json => UsageOf(json.GetProperty("data")),
                KeyHeader
            )
            .OrNullAsync();
        await link.CallAsync(HttpMethod.Delete, $"{Keys}/{id}", keyHeader: KeyHeader).UnlessGoneAsync();
        return usage;
    }

    // Without an expiry a key would get 180 days.
    private static JsonObject Changeable(MintTerms terms) =>
        new()
        {
            ["credit_limit"] = Nanos.ToDollars(terms.LimitNanos),
            ["allowed_models"] = new JsonArray([.. terms.Models!.Select(model => JsonValue.Create(model))]),
            ["expires_at"] = ProviderJson.Stamp(terms.ExpiresAt) ?? "never",
        };

    private static ProviderUsage UsageOf(JsonElement key) => new(key.Amount("credit_used") ?? 0);

    private static ILookup<string, long?> ReadTotals(JsonElement json) =>
        json.GetProperty("data")
            .Items(
                key => (Id: key.Token("api_key_id"), Total: key.Optional("all_time")?.Amount("total_credit_cost")),
                "keys"
            )
            .ToLookup(key => key.Id, key => key.Total);
}
