using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Keys;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <summary>A key's form, as it is typed. It turns into the API's own JSON, so both have one set of rules.</summary>
public sealed class KeyForm
{
    /// <summary>Starts the names of hidden fields that hold what the form first showed.</summary>
    private const string Was = "was.";

    private readonly ILookup<string, string> _values;

    private KeyForm(IEnumerable<(string Name, string? Value)> values) =>
        _values = values.Where(pair => pair.Value is not null).ToLookup(pair => pair.Name, pair => pair.Value!);

    public static KeyForm Empty { get; } = new([]);

    public static IReadOnlyDictionary<string, string> Labels { get; } =
        new Dictionary<string, string>
        {
            ["name"] = "Name",
            ["limit_usd"] = "Limit in dollars",
            ["reset"] = "Refills",
            ["expires_at"] = "Expires (UTC)",
            ["allowed_models"] = "Models",
            ["rate_limit.rpm"] = "Requests a minute",
            ["rate_limit.tpm"] = "Tokens a minute",
            ["rate_limit.rpd"] = "Requests a day",
            ["rate_limit.concurrent"] = "Requests at once",
            ["key_prefix"] = "Prefix",
            ["group"] = "Group",
        };

    /// <summary>What must come back with the form, so that only what the organizer changed is changed.</summary>
    public IEnumerable<(string Name, string Value)> FirstShown =>
        _values.Any(group => group.Key.StartsWith(Was, StringComparison.Ordinal))
            ? Fields.Where(pair => pair.Name.StartsWith(Was, StringComparison.Ordinal))
            : ToJson().Select(pair => (Was + pair.Key, TextOf(pair.Value)));

    public IEnumerable<(string Name, string Value)> Fields =>
        _values.SelectMany(group => group.Select(value => (group.Key, value)));

    public string this[string name] => _values[name].FirstOrDefault()?.Trim() ?? "";

    public bool Has(string name, string value) => _values[name].Contains(value);

    internal static KeyForm Of(IFormCollection form) =>
        new(
            form.Where(pair =>
                    Labels.ContainsKey(pair.Key)
                    || pair.Key is "token" or "unlimited" or "disabled"
                    || pair.Key.StartsWith(Was, StringComparison.Ordinal)
                )
                .SelectMany(pair => pair.Value.Select(value => (pair.Key, value)))
        );

    internal static KeyForm Of(KeyRow key, long? budgetNanos) =>
        new([
            ("name", key.Name),
            ("group", key.GroupName),
            (
                "limit_usd",
                key is { FollowsBudget: true, LimitNanos: null }
                    ? null
                    : Nanos.ToDollars(key.LimitUnder(budgetNanos))?.ToString(CultureInfo.InvariantCulture)
            ),
            ("unlimited", key is { FollowsBudget: false, LimitNanos: null } ? "yes" : null),
            ("reset", key.Reset?.Name()),
            ("expires_at", key.ExpiresAt?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm", CultureInfo.InvariantCulture)),
            .. (key.AllowedModels ?? []).Select(model => ("allowed_models", (string?)model)),
            .. KeyFields.RateLimitNames.Zip([key.Rpm, key.Tpm, key.Rpd, key.Concurrent], (name, limit) =>
                ($"rate_limit.{name}", limit?.ToString(CultureInfo.InvariantCulture))
            ),
            ("disabled", key.Disabled ? "yes" : null),
        ]);

    internal KeyFields ForCreation()
    {
        var json = ToJson();
        json["key_prefix"] = TextOrNull("key_prefix");
        return KeyFields.ForCreation(JsonSerializer.SerializeToElement(json));
    }

    internal KeyFields ForChange() =>
        KeyFields.ForChange(
            JsonSerializer.SerializeToElement(
                ToJson().Where(pair => TextOf(pair.Value) != this[Was + pair.Key]).ToDictionary()
            )
        );

    private static string TextOf(JsonNode? value) => value?.ToJsonString() ?? "null";

    private string? TextOrNull(string name) => this[name] is { Length: > 0 } text ? text : null;

    /// <summary>What is no number stays text, which the API's rules then refuse by name.</summary>
    private JsonNode? Number(string name) =>
        decimal.TryParse(this[name].TrimStart('$'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : TextOrNull(name);

    private JsonObject ToJson() =>
        new()
        {
            ["name"] = this["name"],
            ["group"] = TextOrNull("group"),
            ["limit_usd"] = Has("unlimited", "yes") ? null : Number("limit_usd") ?? KeyFields.WorkshopBudget,
            ["reset"] = TextOrNull("reset"),
            ["expires_at"] = TextOrNull("expires_at") is { } clock ? $"{clock}Z" : null,
            ["allowed_models"] = _values.Contains("allowed_models")
                ? new JsonArray([
                    .. _values["allowed_models"].Order(StringComparer.Ordinal).Select(model => JsonValue.Create(model)),
                ])
                : null,
            ["rate_limit"] = new JsonObject(
                KeyFields.RateLimitNames.Select(name => KeyValuePair.Create(name, Number($"rate_limit.{name}")))
            ),
            ["disabled"] = Has("disabled", "yes"),
        };
}
