using System.Data.Common;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <summary>A sum of <see cref="UsageSpan"/>s. One that is of a single quarter and model has both.</summary>
internal readonly record struct CostCell(string KeyId, string Group, long? Start, string? Model, UsageLine Sums);

/// <summary>
/// Reads the sums behind a report, in the SQL that both databases share. Each read is one statement, so that all parts of the report
/// see the same requests.
/// </summary>
/// <param name="group">A group's account.</param>
internal sealed class CostCells(Database database, string slug, TimeRange range, string? model, string? group)
{
    private static readonly string[] Figures =
    [
        "requests",
        "input_tokens",
        "cache_read_tokens",
        "cache_write_tokens",
        "output_tokens",
        "cost_nanos",
        "estimated_nanos",
    ];

    private readonly long _from = range.From.ToUnixTimeMilliseconds();
    private readonly long _until = range.Until.ToUnixTimeMilliseconds();

    private static string Sums => string.Join(", ", Figures.Select(figure => $"CAST(SUM({figure}) AS BIGINT)"));

    private string OfModel => $"workshop = @slug{(model is null ? "" : " AND model = @model")}";
    private string OfGroup => $"{OfModel}{(group is null ? "" : " AND group_name = @group")}";

    /// <summary>Every quarter of these keys.</summary>
    public Task<List<CostCell>> OfKeysAsync(List<string> ids) =>
        ids.Count == 0
            ? Task.FromResult<List<CostCell>>([])
            : ReadAsync(
                Quarters($"{OfGroup} AND key_id IN ({string.Join(", ", ids.Select((_, index) => $"@key{index}"))})"),
                [.. ids.Select((id, index) => ($"key{index}", (object)id))]
            );

    /// <summary>
    /// Every quarter of the workshop or the group, and sums for each key and group. Those are the blocks between the two boundaries
    /// that are nearest to the range's ends, with the quarters from each boundary to its end added or taken away. A
    /// short range is read as quarters alone.
    /// </summary>
    public Task<List<CostCell>> OfAllAsync()
    {
        var (first, last) =
            Nearest(_from) == Nearest(_until) || _until - _from < UsageBlock.LengthMs / 2
                ? (_from, _from)
                : (Nearest(_from), Nearest(_until));
        var edges = $"{Edge("from", _from, "first", first)} UNION ALL {Edge("last", last, "until", _until)}";
        return ReadAsync(
            $"""
            {Quarters($"{OfModel} AND key_id = '' AND group_name = @group")}
            UNION ALL
            SELECT key_id, group_name, NULL, NULL, {Sums} FROM usage_blocks
            WHERE {OfGroup} AND start >= @first AND start < @last GROUP BY key_id, group_name
            UNION ALL
            SELECT key_id, group_name, NULL, NULL, {Sums} FROM ({edges}) edges GROUP BY key_id, group_name
            """,
            ("first", first),
            ("last", last)
        );
    }

    private static long Nearest(long moment) =>
        (moment + (UsageBlock.LengthMs / 2)) / UsageBlock.LengthMs * UsageBlock.LengthMs;

    private static string Quarters(string which) =>
        $"SELECT key_id, group_name, start, model, {string.Join(", ", Figures)} FROM usage_quarters WHERE {which} AND start >= @from AND start < @until";

    private static CostCell CellOf(DbDataReader row) =>
        new(
            row.GetString(0),
            row.GetString(1),
            row.IsDBNull(2) ? null : row.GetInt64(2),
            row.IsDBNull(3) ? null : row.GetString(3),
            new()
            {
                Requests = row.GetInt64(4),
                InputTokens = row.GetInt64(5),
                CacheReadTokens = row.GetInt64(6),
                CacheWriteTokens = row.GetInt64(7),
                OutputTokens = row.GetInt64(8),
                CostNanos = row.GetInt64(9),
                EstimatedNanos = row.GetInt64(10),
            }
        );

    /// <summary>The quarters between two parameters, which count against the blocks where the second is the earlier.</summary>
    private string Edge(string from, long fromValue, string until, long untilValue)
    {
        var (sign, low, high) = fromValue <= untilValue ? ("", from, until) : ("-", until, from);
        var figures = string.Join(", ", Figures.Select(figure => $"{sign}{figure} AS {figure}"));
        return $"SELECT key_id, group_name, {figures} FROM usage_quarters WHERE {OfGroup} AND start >= @{low} AND start < @{high}";
    }

    private Task<List<CostCell>> ReadAsync(string sql, params (string, object)[] more) =>
        database.QueryAsync(
            ConnectionUse.Read,
            sql,
            CellOf,
            [
                ("slug", slug),
                ("model", model ?? ""),
                ("group", group ?? UsageSpan.NoGroup),
                ("from", _from),
                ("until", _until),
                .. more,
            ]
        );
}
