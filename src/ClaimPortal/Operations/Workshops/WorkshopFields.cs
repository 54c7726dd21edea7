using System.Text.Json;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>What a request adjusts of a workshop. A value of null goes back to the file.</summary>
internal sealed record WorkshopFields(
    Sent<long?>? Cap = null,
    Sent<long?>? Budget = null,
    Sent<long?>? Places = null,
    Sent<DateTimeOffset?>? End = null
)
{
    public const int MaxPlaces = 1_000_000_000;

    public static WorkshopFields Of(JsonElement body)
    {
        var json = new JsonFields(body, ["cap_usd", "budget_usd", "max_keys", "ends_at"]);
        return new(
            json.ReadOrNull<long?>("cap_usd", (field, value) => FieldRules.Dollars(field, value)),
            json.ReadOrNull<long?>("budget_usd", (field, value) => FieldRules.Dollars(field, value)),
            json.ReadOrNull("max_keys", ReadPlaces),
            json.ReadOrNull<DateTimeOffset?>("ends_at", (field, value) =>
                FieldRules.Moment(field, JsonFields.Text(field, value))
            )
        );
    }

    /// <summary>The four values as text, by their fields' names.</summary>
    public static IEnumerable<(string Field, string Text)> TextsOf(Workshop workshop) =>
        [
            ("cap_usd", Nanos.FormatExact(workshop.CapNanos)),
            ("budget_usd", workshop.BudgetNanos is { } budget ? Nanos.FormatExact(budget) : "none"),
            ("max_keys", workshop.MaxKeys is { } places ? Wording.Number(places) : "none"),
            ("ends_at", workshop.EndsAt is { } end ? $"{end.UtcDateTime:s}Z" : "none"),
        ];

    public Adjustments Over(Adjustments present, Workshop file)
    {
        if (End?.Value is { } end && (end <= file.StartsAt || end <= DateTimeOffset.UnixEpoch || end.Year > 9000))
        {
            throw Refused.Invalid("ends_at", "must be after the workshop's start. Check the date and the year.");
        }

        Sent<long?>? expiry = End is { } sent ? new((sent.Value + file.ExpiresBuffer)?.ToUnixTimeMilliseconds()) : null;
        return new(
            Next(Cap, present.Cap, file.CapNanos),
            Next(Budget, present.Budget, file.BudgetNanos),
            Next(Places, present.Places, file.MaxKeys),
            Next(expiry, present.Expiry, file.KeysExpireAt?.ToUnixTimeMilliseconds())
        );
    }

    private static Adjusted? Next(Sent<long?>? sent, Adjusted? present, long? inFile) =>
        sent is not { Value: var value } ? present
        : value is null || value == inFile ? null
        : new(inFile, value.Value);

    private static long? ReadPlaces(string field, JsonElement value) =>
        FieldRules.WholeNumber(value, 0, MaxPlaces)
        ?? throw Refused.Invalid(field, $"must be a whole number from 0 to {MaxPlaces}.");
}
