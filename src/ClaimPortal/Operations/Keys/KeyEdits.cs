using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>Sets the fields that were sent on a key, and no others.</summary>
internal static class KeyEdits
{
    private const string FromFile = "as in the workshop file";

    public static async Task ApplyToAsync(this KeyFields fields, KeyRow key, KeyTransaction keys, Workshop workshop)
    {
        FieldRules.RequireFuture("expires_at", fields.ExpiresAt?.Value, keys.Now);
        if (fields.Models?.Value?.FirstOrDefault(model => workshop.FindModel(model) is null) is { } unknown)
        {
            throw Refused.Invalid(
                "allowed_models",
                $"names {Quote.Of(unknown)}, which {workshop.Slug} does not offer. "
                    + $"It has {string.Join(", ", workshop.Models.Select(model => model.Id))}."
            );
        }

        key.Name = fields.Name ?? key.Name;
        key.Disabled = fields.Disabled ?? key.Disabled;
        key.ExpiresAt = fields.ExpiresAt.Or(key.ExpiresAt);
        key.AllowedModels = fields.Models.Or(key.AllowedModels);
        if (fields.Limit is { Value.FollowsBudget: true })
        {
            key.FollowBudget();
        }
        else if (fields.Limit is { } limit)
        {
            key.SetLimit(limit.Value.Nanos);
        }

        if (fields.RateLimits is [var rpm, var tpm, var rpd, var concurrent])
        {
            key.SetRateLimit(new(rpm.Or(key.Rpm), tpm.Or(key.Tpm), rpd.Or(key.Rpd), concurrent.Or(key.Concurrent)));
        }

        if (fields.Group is { } group)
        {
            await keys.JoinAsync(key, group.Value);
        }

        if (fields.Reset is { } reset)
        {
            keys.ChangeReset(key, reset.Value);
        }
    }

    /// <summary>For the audit log, which must not hold the name: it may be a person's.</summary>
    public static string Describe(this KeyFields fields)
    {
        string?[] parts =
        [
            fields.Name is null ? null : "name set",
            fields.Limit is { Value: var limit }
                ? $"limit {(limit.FollowsBudget ? FromFile : limit.Nanos is { } nanos ? Nanos.FormatExact(nanos) : "none")}"
                : null,
            fields.Reset is { Value: var reset } ? $"reset {reset?.Name() ?? FromFile}" : null,
            fields.ExpiresAt is { Value: var expiry }
                ? $"expiry {(expiry is { } moment ? $"{moment.UtcDateTime:s}Z" : FromFile)}"
                : null,
            fields.Models is { Value: var models }
                ? $"models {(models is null ? FromFile : string.Join(" ", models))}"
                : null,
            .. (fields.RateLimits ?? []).Zip(KeyFields.RateLimitNames, (rate, name) =>
                rate is { Value: var count } ? $"{name} {(object?)count ?? FromFile}" : null
            ),
            fields.Group is { Value: var group } ? $"group {group ?? "none"}" : null,
            fields.Disabled is { } disabled ? (disabled ? "disabled" : "enabled") : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}
