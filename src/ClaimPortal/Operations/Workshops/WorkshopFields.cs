using System.Text.Json;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>What a request adjusts of a workshop. A value of null goes back to the file.</summary>
internal sealed record WorkshopFields(
    Sent<long?>? Cap,
    Sent<long?>? Budget,
    Sent<long?>? Places,
    Sent<DateTimeOffset?>? End,
    Sent<DateTimeOffset?>? ClaimsClose,
    Sent<string?>? Notice
)
{
    public const int MaxPlaces = 1_000_000_000;
    public const int MaxNoticeLength = 200;

    public static WorkshopFields Of(JsonElement body)
    {
        var json = new JsonFields(body, ["cap_usd", "budget_usd", "max_keys", "ends_at", "claims_close_at", "notice"]);
        return new(
            json.ReadOrNull<long?>("cap_usd", (field, value) => FieldRules.Dollars(field, value)),
            json.ReadOrNull<long?>("budget_usd", (field, value) => FieldRules.Dollars(field, value)),
            json.ReadOrNull("max_keys", ReadPlaces),
            json.ReadOrNull("ends_at", ReadMoment),
            json.ReadOrNull("claims_close_at", ReadMoment),
            json.ReadOrNull("notice", ReadNotice)
        );
    }

    /// <summary>The values that differ, as text. The notice is not quoted, since it may name a person.</summary>
    public static IEnumerable<(string Field, string Before, string After)> Changes(Workshop before, Workshop after) =>
        from pair in TextsOf(before).Zip(TextsOf(after))
        where pair.First != pair.Second || (pair.First.Field == "notice" && before.Notice != after.Notice)
        select (pair.First.Field, pair.First.Text, pair.Second.Text);

    public Adjustments Over(Adjustments present, Workshop file)
    {
        RequireAfter("ends_at", End, file.StartsAt, "the workshop's start");
        RequireAfter("claims_close_at", ClaimsClose, file.ClaimsOpenAt, "claims open");
        var before = present.ApplyTo(file);
        var adjusted = present with
        {
            Cap = Next(Cap, present.Cap, file.CapNanos),
            Budget = Next(Budget, present.Budget, file.BudgetNanos),
            Places = Next(Places, present.Places, file.MaxKeys),
            Expiry = Next(End, present.Expiry, file.EndsAt, file.ExpiresBuffer),
            Notice = Notice is { } notice ? notice.Value : present.Notice,
        };

        // Claims that close with the end, or soon after it, move with it.
        var shift = adjusted.ApplyTo(file).EndsAt - before.EndsAt;
        var claimsClose = ClaimsClose;
        if (shift is not null && before.ClaimsCloseAt - before.EndsAt is { TotalDays: >= 0 and <= 1 })
        {
            claimsClose ??= new(before.ClaimsCloseAt + shift);
        }

        return (adjusted with { ClaimsClose = Next(claimsClose, present.ClaimsClose, file.ClaimsCloseAt) }).Within(
            file
        );
    }

    private static IEnumerable<(string Field, string Text)> TextsOf(Workshop workshop) =>
        [
            ("cap_usd", Nanos.FormatExact(workshop.CapNanos)),
            ("budget_usd", workshop.BudgetNanos is { } budget ? Nanos.FormatExact(budget) : "none"),
            ("max_keys", workshop.MaxKeys is { } places ? Wording.Number(places) : "none"),
            ("ends_at", workshop.EndsAt is { } end ? $"{end.UtcDateTime:s}Z" : "none"),
            ("claims_close_at", workshop.ClaimsCloseAt is { } close ? $"{close.UtcDateTime:s}Z" : "none"),
            ("notice", workshop.Notice is null ? "none" : "shown"),
        ];

    private static void RequireAfter(string field, Sent<DateTimeOffset?>? sent, DateTimeOffset? earliest, string what)
    {
        if (
            sent?.Value is { } moment
            && (moment <= earliest || moment <= DateTimeOffset.UnixEpoch || moment.Year > 9000)
        )
        {
            throw Refused.Invalid(field, $"must be after {what}. Check the date and the year.");
        }
    }

    private static Adjusted? Next(Sent<long?>? sent, Adjusted? present, long? inFile) =>
        sent is not { Value: var value } ? present
        : value is null || value == inFile ? null
        : new(inFile, value.Value);

    private static Adjusted? Next(
        Sent<DateTimeOffset?>? sent,
        Adjusted? present,
        DateTimeOffset? inFile,
        TimeSpan buffer = default
    ) =>
        Next(
            sent is { Value: var moment } ? new Sent<long?>((moment + buffer)?.ToUnixTimeMilliseconds()) : null,
            present,
            (inFile + buffer)?.ToUnixTimeMilliseconds()
        );

    private static long? ReadPlaces(string field, JsonElement value) =>
        FieldRules.WholeNumber(value, 0, MaxPlaces)
        ?? throw Refused.Invalid(field, $"must be a whole number from 0 to {MaxPlaces}.");

    private static DateTimeOffset? ReadMoment(string field, JsonElement value) =>
        FieldRules.Moment(field, JsonFields.Text(field, value));

    private static string? ReadNotice(string field, JsonElement value) =>
        JsonFields.Text(field, value).Trim() switch
        {
            "" => null,
            var text when text == Wording.Line(text, MaxNoticeLength) => text,
            _ => throw Refused.Invalid(field, $"must be one line of at most {MaxNoticeLength} characters."),
        };
}
