using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;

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
        if (terms.Prefix is not null)
        {
            body["key_prefix"] = terms.Prefix;
        }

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
        var report = await link.CallAsync(HttpMethod.Get, $"{Keys}/usage", null, ReadReport, KeyHeader).OrNullAsync()
            ?? [];

        // Only the report has the keys that have expired or were revoked.
        foreach (var key in keys)
        {
            report[key.Id] = report.TryGetValue(key.Id, out var reported)
                ? key with
                {
                    Usage = key.Usage with { TotalNanos = reported.Usage.TotalNanos },
                    Models = reported.Models,
                }
                : key;
        }

        return [.. report.Values];
    }

    public async Task UpdateAsync(string id, MintTerms terms)
    {
        // Whether naming the present cycle again clears the key's counter is not documented, so it is sent only to change it.
        var body = Changeable(terms);
        if (await ReadKeyAsync(id, key => key.Optional("credit_refresh_cycle")?.GetString()) != terms.Reset.Name())
        {
            body["credit_refresh_cycle"] = terms.Reset.Name();
        }

        await link.CallAsync(HttpMethod.Patch, $"{Keys}/{id}", body, KeyHeader);
    }

    public Task<ProviderAccount> ReadAccountAsync(string? subKey = null) => Task.FromResult(new ProviderAccount());

    public Task<ProviderUsage> ReadLastUsageAsync(string id) => ReadKeyAsync(id, UsageOf);

    public Task<bool> RemoveAsync(string id) =>
        link.CallAsync(HttpMethod.Delete, $"{Keys}/{id}", keyHeader: KeyHeader).FindsAsync();

    private Task<T> ReadKeyAsync<T>(string id, Func<JsonElement, T> read) =>
        link.CallAsync(HttpMethod.Get, $"{Keys}/{id}/usage", null, json => read(json.GetProperty("data")), KeyHeader);

    // Without an expiry a key would get 180 days.
    private static JsonObject Changeable(MintTerms terms) =>
        new()
        {
            ["credit_limit"] = Nanos.ToDollars(terms.LimitNanos),
            ["allowed_models"] = new JsonArray([.. terms.Models!.Select(model => JsonValue.Create(model))]),
            ["expires_at"] = ProviderJson.Stamp(terms.ExpiresAt) ?? "never",
        };

    private static ProviderUsage UsageOf(JsonElement key) => new(key.Amount("credit_used") ?? 0);

    private static Dictionary<string, ListedKey> ReadReport(JsonElement json) =>
        json.GetProperty("data")
            .Items(key => (Id: key.Token("api_key_id"), AllTime: key.GetProperty("all_time")), "keys")
            .DistinctBy(key => key.Id)
            .ToDictionary(
                key => key.Id,
                key => new ListedKey(
                    key.Id,
                    null,
                    ProviderUsage.OfEndedKey(key.AllTime.Amount("total_credit_cost") ?? throw new FormatException())
                )
                {
                    Models = key.AllTime.Items(model => model.Cost("model_name", "credit_cost"), "models"),
                }
            );
}
