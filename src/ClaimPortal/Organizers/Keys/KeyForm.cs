using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <summary>A key's form, as it is typed. It turns into the API's own JSON, so both have one set of rules.</summary>
public sealed class KeyForm
{
    private const string Was = FormValues.Was;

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
            ["expires_at"] = "Expires",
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
        Fields.Where(pair => pair.Name.StartsWith(Was, StringComparison.Ordinal));

    public IEnumerable<(string Name, string Value)> Fields =>
        _values.SelectMany(group => group.Select(value => (group.Key, value)));

    public string this[string name] => _values[name].FirstOrDefault()?.Trim() ?? "";

    public bool Has(string name, string value) => _values[name].Contains(value);

    internal static KeyForm Of(IFormCollection form) =>
        new(
            form.Where(pair =>
                    Labels.ContainsKey(pair.Key)
                    || pair.Key is "token" or "confirmed" or "unlimited" or "disabled"
                    || pair.Key.StartsWith(Was, StringComparison.Ordinal)
                )
                .SelectMany(pair => pair.Value.Select(value => (pair.Key, value)))
        );

    internal static KeyForm Of(KeyRow key, Workshop workshop)
    {
        var shown = Showing(key, workshop);
        return new([.. shown.Fields, .. shown.Values().Select(pair => (Was + pair.Key, TextOf(pair.Value)))]);
    }

    /// <summary>The fields that take a change of the limit back.</summary>
    internal static IReadOnlyList<(string Name, string Value)> Reverse(
        KeyRow before,
        KeyRow after,
        Workshop workshop
    ) =>
        [
            .. Showing(before, workshop).Fields.Where(pair => pair.Name is "limit_usd" or "unlimited"),
            .. Of(after, workshop).Fields.Where(pair => pair.Name == $"{Was}limit_usd"),
        ];

    internal KeyFields ForCreation() =>
        KeyFields.ForCreation(ToJson(Values().Append(new("key_prefix", TextOrNull("key_prefix")))));

    /// <summary>A form that says what it first showed changes only those fields, and only where they differ.</summary>
    internal KeyFields ForChange() => KeyFields.ForChange(ToJson(Changed()));

    /// <summary>Names each changed field that someone else has also changed since this form first showed it.</summary>
    /// <param name="present">The form as it would be shown now.</param>
    internal IEnumerable<string> Overtaken(KeyForm present) =>
        from pair in FirstShown.Any() ? Changed() : []
        let stored = present[Was + pair.Key]
        where stored != this[Was + pair.Key] && stored != TextOf(pair.Value) && Labels.ContainsKey(pair.Key)
        select $"“{Labels[pair.Key]}” has changed since your page showed it"
            + (present[pair.Key] is { Length: > 0 } text && pair.Key == "limit_usd" ? $", and is now {text}." : ".");

    private IEnumerable<KeyValuePair<string, JsonNode?>> Changed() =>
        Values()
            .Where(pair =>
                !FirstShown.Any() || (_values.Contains(Was + pair.Key) && TextOf(pair.Value) != this[Was + pair.Key])
            );

    /// <summary>A name with a dot is that of a field within another.</summary>
    private static JsonElement ToJson(IEnumerable<KeyValuePair<string, JsonNode?>> values)
    {
        var json = new JsonObject();
        foreach (var (name, value) in values)
        {
            var path = name.Split('.');
            (path is [var outer, _] ? json[outer] ??= new JsonObject() : json)[path[^1]] = value;
        }

        return JsonSerializer.SerializeToElement(json);
    }

    /// <summary>The limit is that of every period.</summary>
    private static KeyForm Showing(KeyRow key, Workshop workshop) =>
        Showing(
            (key.Reset ?? workshop.BudgetReset) == ResetPeriod.Never ? key : key.WithoutTopUp(),
            workshop.BudgetNanos
        );

    private static KeyForm Showing(KeyRow key, long? budgetNanos) =>
        new([
            ("name", key.Name),
            ("group", key.GroupName),
            (
                "limit_usd",
                key is { FollowsBudget: true, LimitNanos: null } ? null : FormValues.Text(key.LimitUnder(budgetNanos))
            ),
            ("unlimited", key is { FollowsBudget: false, LimitNanos: null } ? "yes" : null),
            ("reset", key.Reset?.Name()),
            ("expires_at", FormValues.Text(key.ExpiresAt)),
            .. (key.AllowedModels ?? []).Select(model => ("allowed_models", (string?)model)),
            .. KeyFields.RateLimitNames.Zip([key.Rpm, key.Tpm, key.Rpd, key.Concurrent], (name, limit) =>
                ($"rate_limit.{name}", limit?.ToString(CultureInfo.InvariantCulture))
            ),
            ("disabled", key.Disabled ? "yes" : null),
        ]);

    private static string TextOf(JsonNode? value) => value?.ToJsonString() ?? "null";

    private string? TextOrNull(string name) => this[name] is { Length: > 0 } text ? text : null;

    /// <summary>Where the tick for no limit and an amount are both there, the one that was just changed counts.</summary>
    private JsonNode? Limit()
    {
        const string Field = "limit_usd";
        var amount = (JsonNode?)Nanos.ToDollars(FormValues.Dollars(Field, this[Field]));
        var was = this[Was + Field];
        return !Has("unlimited", "yes") ? amount ?? KeyFields.WorkshopBudget
            : amount is null || TextOf(amount) == was ? null
            : was == TextOf(null) ? amount
            : throw Refused.Invalid(
                Field,
                "has an amount, and “No limit of its own” is ticked. Empty the one, or untick the other."
            );
    }

    private Dictionary<string, JsonNode?> Values() =>
        new(
            KeyFields
                .RateLimitNames.Select(name => $"rate_limit.{name}")
                .ToDictionary(name => name, name => (JsonNode?)FormValues.Count(name, this[name], 1, RateLimit.Max))
        )
        {
            ["name"] = this["name"],
            ["group"] = TextOrNull("group"),
            ["limit_usd"] = Limit(),
            ["reset"] = TextOrNull("reset"),
            ["expires_at"] = TextOrNull("expires_at") is { } clock ? $"{clock}Z" : null,
            ["allowed_models"] = _values.Contains("allowed_models")
                ? new JsonArray([
                    .. _values["allowed_models"].Order(StringComparer.Ordinal).Select(model => JsonValue.Create(model)),
                ])
                : null,
            ["disabled"] = Has("disabled", "yes"),
        };
}
