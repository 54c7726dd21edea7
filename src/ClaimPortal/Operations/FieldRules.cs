using System.Text.Json;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations;

/// <summary>What a name, an amount and a moment must be, in the API and in the dashboard's forms alike.</summary>
internal static class FieldRules
{
    public const int MaxNameLength = 200;

    public static string Name(string field, string text) =>
        text.Trim() switch
        {
            "" => throw Refused.Invalid(field, "is empty. Say who or what the key is for."),
            var name when name.EnumerateRunes().Count() > MaxNameLength => throw Refused.Invalid(
                field,
                $"is longer than {MaxNameLength} characters."
            ),
            var name when name.Any(char.IsControl) => throw Refused.Invalid(
                field,
                "must be one line, with no control characters."
            ),
            var name => name,
        };

    public static long Dollars(string field, JsonElement value) =>
        value.ValueKind == JsonValueKind.Number
        && value.TryGetDecimal(out var dollars)
        && Nanos.TryFromDollars(dollars, out var nanos)
            ? nanos
            : throw Refused.Invalid(
                field,
                $"must be a number of dollars from 0 to {Nanos.MaxDollars}, with at most nine decimals."
            );

    /// <summary>Null for anything but a whole number in this range.</summary>
    public static long? WholeNumber(JsonElement value, long least, long most) =>
        value.ValueKind == JsonValueKind.Number
        && value.TryGetDecimal(out var count)
        && decimal.IsInteger(count)
        && count >= least
        && count <= most
            ? (long)count
            : null;

    public static DateTimeOffset Moment(string field, string text) =>
        Times.Moment(text, zone: null) is { Error: null } parsed
            ? parsed.Value.ToUniversalTime()
            : throw Refused.Invalid(field, "must be a date and a time with an offset, as in 2027-04-14T15:00:00Z.");

    public static void RequireFuture(string field, DateTimeOffset? moment, DateTimeOffset now)
    {
        if (moment <= now)
        {
            throw Refused.Invalid(field, $"is in the past: it is now {now.UtcDateTime:s}Z.");
        }
    }
}
