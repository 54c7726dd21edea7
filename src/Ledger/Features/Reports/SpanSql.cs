using System.Data.Common;
using System.Globalization;

namespace Minter.Ledger.Reports;

/// <summary>Parts of queries over <see cref="Usage.UsageSpan"/>s, in the SQL that both databases share.</summary>
internal static class SpanSql
{
    /// <summary>All but the tokens come first, so that a query can leave those out.</summary>
    public static readonly string[] Figures =
    [
        "requests",
        "cost_nanos",
        "estimated_nanos",
        "input_tokens",
        "cache_read_tokens",
        "cache_write_tokens",
        "output_tokens",
    ];

    public static readonly string[] FiguresWithoutTokens = Figures[..3];

    // No usage is from outside these years, so their clock changes are left out of a query.
    private static readonly DateTimeOffset Earliest = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset Latest = Earliest.AddYears(80);

    /// <summary>Figures that are not among these are 0.</summary>
    public static string Sums(string[] figures) =>
        string.Join(
            ", ",
            Figures.Select(figure => figures.Contains(figure) ? $"CAST(SUM({figure}) AS BIGINT)" : "CAST(0 AS BIGINT)")
        );

    /// <summary>Reads <see cref="Sums"/>, which start at this column.</summary>
    public static UsageLine SumsIn(DbDataReader row, int first) =>
        new()
        {
            Requests = row.GetInt64(first),
            CostNanos = row.GetInt64(first + 1),
            EstimatedNanos = row.GetInt64(first + 2),
            InputTokens = row.GetInt64(first + 3),
            CacheReadTokens = row.GetInt64(first + 4),
            CacheWriteTokens = row.GetInt64(first + 5),
            OutputTokens = row.GetInt64(first + 6),
        };

    /// <summary>The number of a span's day in this zone, for <see cref="DayOf"/>.</summary>
    public static string Day(DayZone zone)
    {
        var offsets = zone.Offsets(Earliest, Latest).ToList();
        var cases = offsets.Select(part =>
            string.Create(
                CultureInfo.InvariantCulture,
                $"WHEN start < {part.End.ToUnixTimeMilliseconds()} THEN {part.Offset.TotalMilliseconds}"
            )
        );
        return $"(start + CASE {string.Join(' ', cases)} ELSE 0 END) / {TimeSpan.MillisecondsPerDay}";
    }

    public static DateOnly DayOf(long number) => DateOnly.FromDateTime(DateTime.UnixEpoch).AddDays((int)number);

    /// <summary>A condition on <c>key_id</c>, and its parameters.</summary>
    public static (string Condition, IEnumerable<(string, object)> Parameters) KeyIn(List<string> ids) =>
        (
            $"key_id IN ({string.Join(", ", ids.Select((_, index) => $"@key{index}"))})",
            ids.Select((id, index) => ($"key{index}", (object)id))
        );
}
