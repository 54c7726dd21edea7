using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Providers;

internal sealed class OpenRouter(ProviderLink link) : IMintProvider
{
    public const int PageSize = 100;

    private const int MaxPages = 2000;

    public Task<MadeKey> CreateAsync(string label, MintTerms terms) =>
        link.CallAsync(
            HttpMethod.Post,
            $"{link.Root()}/keys",
            new()
            {
                ["name"] = label,
                ["limit"] = Nanos.ToDollars(terms.LimitNanos),
                ["limit_reset"] = terms.Reset == ResetPeriod.Never ? null : terms.Reset.Name(),
                ["expires_at"] = ProviderJson.Stamp(terms.ExpiresAt),

                // Otherwise what is spent through the account's own keys at other providers has no limit.
                ["include_byok_in_limit"] = true,
            },
            json => new MadeKey(json.GetProperty("data").Token("hash"), json.Token("key"))
        );

    public async Task<IReadOnlyList<ListedKey>> ListAsync(string? subKey = null) =>
        await ReadAllAsync("keys?include_disabled=true", key => new ListedKey(
            key.Token("hash"),
            key.Optional("name")?.GetString(),
            UsageOf(key)
        ));

    public Task UpdateAsync(string id, MintTerms terms) =>
        link.CallAsync(
            HttpMethod.Patch,
            $"{link.Root()}/keys/{id}",
            new() { ["limit"] = Nanos.ToDollars(terms.LimitNanos), ["disabled"] = terms.Disabled }
        );

    public async Task<ProviderAccount> ReadAccountAsync(string? subKey = null) =>
        new()
        {
            BalanceNanos = await link.CallAsync(HttpMethod.Get, $"{link.Root()}/credits", null, json =>
                BalanceOf(json.GetProperty("data"))
            ),
            Models = await link.CallAsync(HttpMethod.Get, $"{link.Root()}/activity", null, json =>
                    json.Items(day => day.Cost("model", "usage", "byok_usage_inference"))
                )
                .OrNullAsync()
                ?? [],
        };

    public Task<ProviderUsage> ReadLastUsageAsync(string id) =>
        link.CallAsync(HttpMethod.Patch, $"{link.Root()}/keys/{id}", new() { ["disabled"] = true }, json =>
            UsageOf(json.GetProperty("data"))
        );

    public Task<bool> RemoveAsync(string id) =>
        link.CallAsync(HttpMethod.Delete, $"{link.Root()}/keys/{id}").FindsAsync();

    /// <summary>
    /// Finds or makes the guardrail of this name, gives it these models, and gives its id. It gets no limit, which
    /// would apply to each key alone.
    /// </summary>
    public async Task<string> KeepGuardrailAsync(string? knownId, string name, IEnumerable<string> models)
    {
        JsonObject Body() =>
            new()
            {
                ["name"] = name,
                ["allowed_models"] = new JsonArray([.. models.Select(model => JsonValue.Create(model))]),
            };
        var id = knownId
            ?? (
                await ReadAllAsync($"guardrails?limit={PageSize}", found =>
                    (Id: found.Token("id"), Name: found.GetProperty("name").GetString())
                )
            )
                .Find(found => found.Name == name)
                .Id;
        try
        {
            return await link.CallAsync(
                id is null ? HttpMethod.Post : HttpMethod.Patch,
                $"{link.Root()}/guardrails{(id is null ? "" : $"/{id}")}",
                Body(),
                json => json.GetProperty("data").Token("id")
            );
        }
        catch (ProviderException failure) when (failure.Status == 404 && knownId is not null)
        {
            return await KeepGuardrailAsync(null, name, models);
        }
        catch (ProviderException failure) when (failure.Status == 403)
        {
            throw new ProviderException(
                failure.Fault,
                $"{failure.Message} In an organization, only an admin's management key can make or change a guardrail.",
                failure.Status
            );
        }
    }

    /// <summary>Gives those of the keys that are now under the guardrail.</summary>
    public async Task<List<string>> BindAsync(string guardrailId, List<string> keyIds)
    {
        var assigned = await link.CallAsync(
            HttpMethod.Post,
            $"{link.Root()}/guardrails/{guardrailId}/assignments/keys",
            new() { ["key_hashes"] = new JsonArray([.. keyIds.Select(id => JsonValue.Create(id))]) },
            json => json.GetProperty("assigned_count").GetDecimal()
        );

        // Whether keys that were bound already are counted is not documented, so after a low count the assignments are read.
        return assigned >= keyIds.Count ? keyIds : [.. keyIds.Intersect(await BoundAsync(guardrailId))];
    }

    public async Task<HashSet<string>> BoundAsync(string guardrailId) =>
        [
            .. await ReadAllAsync($"guardrails/{guardrailId}/assignments/keys?limit={PageSize}", assignment =>
                assignment.Token("key_hash")
            ),
        ];

    private static long? BalanceOf(JsonElement credits) =>
        credits.Amount("total_credits") - credits.Amount("total_usage") is { } left ? Math.Max(0, left) : null;

    private static ProviderUsage UsageOf(JsonElement key)
    {
        return new(Spent(key.Optional("limit_reset")?.GetString() is { } period ? $"_{period}" : ""), Spent(""));

        long Spent(string suffix) =>
            (key.Amount($"usage{suffix}") ?? throw new FormatException()) + (key.Amount($"byok_usage{suffix}") ?? 0);
    }

    private async Task<List<T>> ReadAllAsync<T>(string pathAndQuery, Func<JsonElement, T> read)
    {
        List<T> all = [];
        for (var pages = 0; pages < MaxPages; pages++)
        {
            var page = await link.CallAsync(
                HttpMethod.Get,
                $"{link.Root()}/{pathAndQuery}&offset={all.Count}",
                null,
                json => json.Items(read)
            );
            all.AddRange(page);
            if (page.Count < PageSize)
            {
                return all;
            }
        }

        throw new ProviderException(
            ProviderFault.Unavailable,
            $"OpenRouter's list has not ended after {MaxPages} pages."
        );
    }
}
