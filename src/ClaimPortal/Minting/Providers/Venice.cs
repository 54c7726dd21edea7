using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;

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

    public async Task<ProviderUsage?> RemoveAsync(string id)
    {
        var usage = await link.CallAsync(HttpMethod.Get, $"{Keys}/{id}", null, json =>
                UsageOf(json.GetProperty("data"))
            )
            .OrNullAsync();
        try
        {
            await link.CallAsync(HttpMethod.Delete, $"{Keys}?id={Uri.EscapeDataString(id)}");
        }
        catch (ProviderException failure) when (failure.Status == 400)
        {
            // An unknown id gets the same status as a bad request, and only the list tells them apart.
            if ((await ListAsync()).Any(key => key.Id == id))
            {
                throw;
            }
        }

        return usage;
    }

    // A currency that is left out has no limit, and DIEM is spent first.
    private static JsonObject Changeable(MintTerms terms) =>
        new()
        {
            ["consumptionLimit"] = new JsonObject { ["usd"] = Nanos.ToDollars(terms.LimitNanos), ["diem"] = 0 },
            ["expiresAt"] = ProviderJson.Stamp(terms.ExpiresAt) ?? "",
        };

    // The account's keys that have no limit have no figure for the period.
    private static ProviderUsage UsageOf(JsonElement key) =>
        new(
            (key.Optional("currentPeriodUsage") ?? key.Optional("usage")?.Optional("trailingSevenDays")) is { } used
                ? (used.Amount("usd") ?? 0) + (used.Amount("diem") ?? 0)
                : 0
        );
}
