using System.Globalization;
using Microsoft.Extensions.Primitives;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Reports;

/// <summary>A parameter of a report that cannot be used. The message starts with its name.</summary>
public sealed class BadQueryException(string parameter, string fault) : Exception($"{parameter} {fault}")
{
    public string Parameter => parameter;
}

/// <summary>
/// The parameters of a report, as the organizer and a key's holder both send them. A misspelt filter is refused, not
/// ignored.
/// </summary>
public sealed class ReportQuery
{
    private const int MaxValueLength = 256;

    private readonly Dictionary<string, string> _values = [];

    public ReportQuery(IEnumerable<KeyValuePair<string, StringValues>> parameters, params IReadOnlyList<string> known)
    {
        foreach (var (name, values) in parameters)
        {
            _values[name] = values switch
            {
                _ when !known.Contains(name) => throw new BadQueryException(
                    Quote.Bare(name),
                    $"is not a parameter here.{Spelling.DidYouMean(name, known)} This route takes "
                        + $"{(known.Count == 0 ? "none" : string.Join(", ", known))}."
                ),
                [{ Length: <= MaxValueLength } value] when !value.Any(char.IsControl) => value,
                _ => throw new BadQueryException(
                    name,
                    $"must be given once, as one line of at most {MaxValueLength} characters."
                ),
            };
        }
    }

    public static IReadOnlyList<string> PagingNames { get; } = ["limit", "cursor"];

    public static IReadOnlyList<string> UsageNames { get; } = ["period", "from", "to", "group_by", "time_zone"];

    /// <summary>Null when it is absent or empty.</summary>
    public string? Text(string name) => _values.GetValueOrDefault(name) is { Length: > 0 } text ? text : null;

    /// <summary>The value whose name was given, of an enum whose values count up from 0 in the order of <paramref name="names"/>.</summary>
    public T? Choice<T>(string name, IReadOnlyList<string> names)
        where T : struct, Enum => Text(name) is { } text ? Enum.GetValues<T>()[PlaceOf(name, text, names)] : null;

    /// <summary>False when it is absent.</summary>
    public bool Flag(string name) =>
        _values.TryGetValue(name, out var text) && PlaceOf(name, text.ToLowerInvariant(), ["false", "true"]) == 1;

    public Paging KeyPaging() => PagingOf("key_");

    public Paging RequestPaging() => PagingOf("req_");

    public UsageQuestion Usage(UsageGroups usualGroups) => Usage(usualGroups, DayZone.Utc);

    public UsageQuestion Usage(UsageGroups usualGroups, DayZone usualZone)
    {
        var from = Day("from");
        var to = Day("to");
        var groups = Text("group_by")
            ?.Split(',', StringSplitOptions.TrimEntries)
            .Aggregate(UsageGroups.None, (all, name) =>
                all | (UsageGroups)(1 << PlaceOf("group_by", name, UsageQuestion.GroupNames))
            );
        return to < from
            ? throw new BadQueryException("to", "is before from.")
            : new(
                Choice<UsagePeriod>("period", UsageQuestion.PeriodNames) ?? UsagePeriod.AllTime,
                groups ?? usualGroups,
                KeyPaging(),
                from,
                to
            )
            {
                Zone = Zone("time_zone") ?? usualZone,
            };
    }

    private static int PlaceOf(string name, string text, IReadOnlyList<string> names) =>
        names.ToList().IndexOf(text) is >= 0 and var place
            ? place
            : throw new BadQueryException(name, $"must be one of {string.Join(", ", names)}. {Quote.Of(text)} is not.");

    private Paging PagingOf(string idPrefix) =>
        new(
            Text("limit") is not { } limit ? Paging.DefaultLimit
                : int.TryParse(limit, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
                && count is >= 1 and <= Paging.MaxLimit
                    ? count
                : throw new BadQueryException("limit", $"must be a whole number from 1 to {Paging.MaxLimit}."),
            Text("cursor") is var cursor && cursor?.StartsWith(idPrefix, StringComparison.Ordinal) != false
                ? cursor
                : throw new BadQueryException("cursor", "must be the value of next in an earlier answer.")
        );

    private DayZone? Zone(string name) =>
        Text(name) is not { } text ? null
        : Times.Days(text) is var zone && zone.Error is null ? zone.Value
        : throw new BadQueryException(name, $"cannot be used. {zone.Error}");

    private DateTimeOffset? Day(string name) =>
        Text(name) is not { } text ? null
        : DateTimeOffset.TryParseExact(
            text,
            "yyyy-MM-dd",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var day
        )
            ? day
        : throw new BadQueryException(name, "must be a day, as in 2027-04-14.");
}
