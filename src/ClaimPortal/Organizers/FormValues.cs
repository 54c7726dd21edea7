using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Organizers;

/// <summary>How every form reads and writes amounts, counts and times. Numbers are read as in the workshop file.</summary>
internal static class FormValues
{
    /// <summary>Starts the name of a hidden field that holds what the form first showed.</summary>
    public const string Was = "was.";

    /// <summary>Ends the name of the field in which the script sends the browser's offset for a time.</summary>
    public const string Offset = ".offset";

    public static IFormCollection Of(
        IEnumerable<(string Name, string Value)> fields,
        IFormFileCollection? files = null
    ) =>
        new FormCollection(
            fields
                .GroupBy(field => field.Name, field => field.Value)
                .ToDictionary(field => field.Key, field => new StringValues([.. field])),
            files
        );

    public static IEnumerable<(string Name, string Value)> Fields(this IFormCollection form) =>
        form.SelectMany(field => field.Value.Select(value => (field.Key, value ?? "")));

    /// <summary>Turns the times that came with an offset into UTC, which is how all other code takes them.</summary>
    public static IFormCollection InUtc(IFormCollection form) =>
        Of(
            from field in form.Fields()
            where field.Name != "offset" && !field.Name.EndsWith(Offset, StringComparison.Ordinal)
            let offset = form[field.Name + Offset] is [{ } own] ? own
            : field.Name == "ends_at" ? form["offset"].ToString()
            : ""
            select offset is not "" && Times.Moment(field.Value + offset, zone: null) is { Error: null } moment
                ? (field.Name, Text(moment.Value))
                : field,
            form.Files
        );

    public static string Text(DateTimeOffset? moment) =>
        moment?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm", CultureInfo.InvariantCulture) ?? "";

    public static string Text(long? nanos) => Nanos.ToDollars(nanos)?.ToString(CultureInfo.InvariantCulture) ?? "";

    /// <summary>Null where it is empty.</summary>
    public static long? Dollars(string field, string? typed) => Read(field, typed, Numbers.Dollars);

    /// <inheritdoc cref="Dollars"/>
    public static long? Count(string field, string? typed, long least, long most) =>
        Read(field, typed, text => Numbers.Count(text, least, most));

    /// <summary>What a top-up adds.</summary>
    public static Raise RaiseIn(IFormCollection form) =>
        new(
            Read("amount", form["amount"], Numbers.DollarsAboveZero)
                ?? throw Refused.BadRequest("Type an amount above 0, as in 1.50.", "amount"),
            form[Raise.EveryPeriodField] == "yes"
        );

    private static long? Read(string field, string? typed, Func<string, Parsed<long>> parse) =>
        string.IsNullOrWhiteSpace(typed) ? null
        : parse(typed.Trim()) is var parsed && parsed.Error is null ? parsed.Value
        : throw Refused.BadRequest(parsed.Error, field);
}
