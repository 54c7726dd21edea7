using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Providers;

internal sealed class Venice(ProviderLink link) : IMintProvider
{
    private string Keys => $"{link.Root()}/api_keys";

    public Task<MadeKey> CreateAsync(string label, MintTerms terms)
    {
        var body = Changeable(terms);
        body["apiKeyType"] = "INFERENCE";
        body["description"] = label;
        body["limitPeriod"] = terms.Reset switch
        {
            ResetPeriod.Daily => "EPOCH",
            ResetPeriod.Monthly => "MONTH",
            _ => "LIFETIME",
        };
        return link.CallAsync(HttpMethod.Post, Keys, body, json => new MadeKey(
            json.GetProperty("data").Token("id"),
            json.GetProperty("data").Token("apiKey")
        ));
    }

    public async Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null) =>
        await link.CallAsync(HttpMethod.Get, Keys, null, json =>
            json.Items(key => new ListedKey(key.Token("id"), key.Optional("description")?.GetString(), UsageOf(key)))
        );

    public Task UpdateAsync(string id, MintTerms terms)
    {
        var body = Changeable(terms);
        body["id"] = id;
        return link.CallAsync(HttpMethod.Patch, Keys, body);
    }

    public async Task<ProviderAccount> ReadAccountAsync(string? subKey = null) =>
        await link.CallAsync(HttpMethod.Get, $"{Keys}/rate_limits", null, json =>
            AccountOf(json.GetProperty("data"))
        ) with
        {
            // This report is in beta, so its failure must not fail the reading of the account.
            Models = await link.CallAsync(
                    HttpMethod.Get,
                    $"{link.Root()}/billing/usage-analytics?lookback=7d",
                    null,
                    json => json.Items(model => model.Cost("modelName", "totalUsd", "totalDiem"), "byModel")
                )
                .OrNullAsync()
                ?? [],
        };

    public Task<ProviderUsage> ReadLastUsageAsync(string id) =>
        link.CallAsync(HttpMethod.Get, $"{Keys}/{id}", null, json => UsageOf(json.GetProperty("data")));

    public async Task<bool> RemoveAsync(string id)
    {
        try
        {
            await link.CallAsync(HttpMethod.Delete, $"{Keys}?id={Uri.EscapeDataString(id)}");
            return true;
        }
        catch (ProviderException failure) when (failure.Status == 400)
        {
            // An unknown id gets the same status as a bad request, and only the list tells them apart.
            if ((await ListAsync()).Any(key => key.Id == id))
            {
                throw;
            }

            return false;
        }
    }

    private static ProviderAccount AccountOf(JsonElement json)
    {
        var balances = json.GetProperty("balances");
        return new()
        {
            BalanceNanos = balances.Amount("USD") + (balances.Amount("BUNDLED_CREDITS") ?? 0),
            DiemNanos = balances.Amount("DIEM"),
            IsBlocked = !json.GetProperty("accessPermitted").GetBoolean(),
            RequestsPerMinute = (
                from model in json.GetProperty("rateLimits").EnumerateArray()
                from limit in model.GetProperty("rateLimits").EnumerateArray()
                where limit.GetProperty("type").ValueEquals("RPM")
                group (long)limit.GetProperty("amount").GetDecimal() by model.Optional("apiModelId")?.GetString() ?? ""
            ).ToDictionary(limits => limits.Key, limits => limits.Min()),
        };
    }

    // A currency that is left out has no limit, and a limit of 0 blocks it.
    private static JsonObject Changeable(MintTerms terms) =>
        new()
        {
            ["consumptionLimit"] = new JsonObject
            {
                ["usd"] = terms.InDiem ? 0 : Nanos.ToDollars(terms.LimitNanos),
                ["diem"] = terms.InDiem ? Nanos.ToDollars(terms.LimitNanos) : 0,
            },
            ["expiresAt"] = ProviderJson.Stamp(terms.ExpiresAt) ?? "",
        };

    // A key without a limit has no currentPeriodUsage, so its last seven days are used.
    private static ProviderUsage UsageOf(JsonElement key) =>
        new(
            (key.Optional("currentPeriodUsage") ?? key.Optional("usage")?.Optional("trailingSevenDays")) is { } used
                ? (used.Amount("usd") ?? 0) + (used.Amount("diem") ?? 0)
                : 0
        );
}
