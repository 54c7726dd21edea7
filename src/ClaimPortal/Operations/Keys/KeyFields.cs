using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>What a request says about a key, checked for form. <see cref="KeyEdits"/> checks it against the workshop.</summary>
internal sealed partial record KeyFields
{
    /// <summary>In the place of an amount: the budget in the workshop file.</summary>
    public const string WorkshopBudget = "workshop";

    private static readonly string[] OfBoth =
    [
        "name",
        "limit_usd",
        "reset",
        "expires_at",
        "allowed_models",
        "rate_limit",
        "disabled",
        "group",
    ];

    public static IReadOnlyList<string> RateLimitNames { get; } = ["rpm", "tpm", "rpd", "concurrent"];

    public string? Workshop { get; init; }

    public string? Name { get; init; }

    public string? Prefix { get; init; }

    public Sent<KeyLimit>? Limit { get; init; }

    public Sent<ResetPeriod?>? Reset { get; init; }

    public Sent<DateTimeOffset?>? ExpiresAt { get; init; }

    public Sent<string[]?>? Models { get; init; }

    /// <summary>In the order of <see cref="RateLimitNames"/>.</summary>
    public IReadOnlyList<Sent<long?>?>? RateLimits { get; init; }

    public bool? Disabled { get; init; }

    /// <summary>Not serialized when absent, so that the hash for an Idempotency-Key matches one made before groups existed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Sent<string?>? Group { get; init; }

    public static KeyFields ForCreation(JsonElement body)
    {
        var json = new JsonFields(body, ["workshop", .. OfBoth, "key_prefix"]);
        var fields = Read(json) with
        {
            Workshop = json.ReadOrNull("workshop", JsonFields.Text)?.Value,
            Prefix = json.ReadOrNull("key_prefix", ReadPrefix)?.Value,
        };
        return fields.Name is null
            ? throw Refused.Invalid("name", "is missing. Say who or what the key is for.")
            : fields;
    }

    public static KeyFields ForChange(JsonElement body) => Read(new(body, OfBoth));

    private static KeyFields Read(JsonFields json) =>
        new()
        {
            Name = json.Read("name", (field, value) => FieldRules.Name(field, JsonFields.Text(field, value)))?.Value,
            Limit = json.Read("limit_usd", ReadLimit),
            Group = json.ReadOrNull("group", (field, value) =>
                GroupOperations.NameOf(field, JsonFields.Text(field, value))
            ),
            Reset = json.ReadOrNull<ResetPeriod?>("reset", (field, value) =>
                ResetPeriods.Parse(JsonFields.Text(field, value))
                ?? throw Refused.Invalid(field, $"must be one of {string.Join(", ", ResetPeriods.Names)}.")
            ),
            ExpiresAt = json.ReadOrNull<DateTimeOffset?>("expires_at", (field, value) =>
                FieldRules.Moment(field, JsonFields.Text(field, value))
            ),
            Models = json.ReadOrNull("allowed_models", ReadModels),
            RateLimits = json.Read("rate_limit", ReadRateLimits)?.Value,
            Disabled = json.Read("disabled", JsonFields.Flag)?.Value,
        };

    private static KeyLimit ReadLimit(string field, JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => new(FollowsBudget: false, null),
            JsonValueKind.String when JsonFields.Text(field, value) == WorkshopBudget => new(FollowsBudget: true, null),
            _ => new(FollowsBudget: false, FieldRules.Dollars(field, value)),
        };

    private static string ReadPrefix(string field, JsonElement value) =>
        JsonFields.Text(field, value) is var prefix && PrefixForm().IsMatch(prefix)
            ? prefix
            : throw Refused.Invalid(
                field,
                $"must be 2 to 8 lower-case letters, digits or inner hyphens, starting with a letter. {Quote.Of(prefix)} is not."
            );

    private static string[] ReadModels(string field, JsonElement value) =>
        value.ValueKind != JsonValueKind.Array
            ? throw Refused.Invalid(field, "must be a list of model ids, or null for all of the workshop's.")
        : value.GetArrayLength() == 0
            ? throw Refused.Invalid(
                field,
                "is empty, which would allow nothing. Name a model, or send null for all of the workshop's."
            )
        : [.. value.EnumerateArray().Select(model => JsonFields.Text(field, model)).Distinct()];

    private static Sent<long?>?[] ReadRateLimits(string field, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Null)
        {
            return [.. RateLimitNames.Select(_ => new Sent<long?>(null))];
        }

        var limits =
            value.ValueKind == JsonValueKind.Object
                ? new JsonFields(value, RateLimitNames, $"{field}.")
                : throw Refused.Invalid(field, $"must be an object with any of {string.Join(", ", RateLimitNames)}.");
        return [.. RateLimitNames.Select(name => limits.ReadOrNull(name, ReadCount))];
    }

    private static long? ReadCount(string field, JsonElement value) =>
        FieldRules.WholeNumber(value, 1, RateLimit.Max)
        ?? throw Refused.Invalid(
            field,
            $"must be a whole number from 1 to {RateLimit.Max}, or null to follow the workshop."
        );

    [GeneratedRegex(@"\A[a-z][a-z0-9-]{0,6}[a-z0-9]\z")]
    private static partial Regex PrefixForm();
}

/// <summary>The workshop's budget, an amount, or with neither no limit of its own.</summary>
internal readonly record struct KeyLimit(bool FollowsBudget, long? Nanos);
