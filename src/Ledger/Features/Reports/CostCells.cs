using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <summary>A sum over time of one key in one group, or with a model, a sum of all that was asked about in one step of time.</summary>
/// <param name="Step">The number of a day, or in a question about one day, of its hour.</param>
internal readonly record struct CostCell(string KeyId, string Group, long Step, string Model, UsageLine Sums);

/// <summary>Reads the sums behind a report. Each read is one statement, so that all parts of the report see the same requests.</summary>
/// <param name="group">The account of the question's group.</param>
internal sealed class CostCells(Database database, string slug, CostQuestion question, string? group)
{
    private const string InRange = "start >= @from AND start < @until";

    private readonly long _from = question.Range.From.ToUnixTimeMilliseconds();
    private readonly long _until = question.Range.Until.ToUnixTimeMilliseconds();
    private readonly string[] _figures = question.SumsEveryonesTokens ? SpanSql.Figures : SpanSql.FiguresWithoutTokens;

    private string AndGroup => group is null ? "" : " AND group_name = @group";
    private string AndModel => question.Model is null ? "" : " AND model = @model";

    public async Task<List<CostCell>> OfKeysAsync(List<string> ids)
    {
        var (keyIn, parameters) = SpanSql.KeyIn(ids);
        var which = $"{keyIn}{AndGroup}";
        return ids.Count == 0
            ? []
            : await ReadAsync(
                $"{Steps(which)} UNION ALL {Keys($"usage_quarters WHERE workshop = @slug AND {which}{AndModel} AND {InRange}")}",
                parameters
            );
    }

    /// <summary>
    /// A key's sum is its blocks between the two boundaries that are nearest to the range's ends, with the quarters from each boundary to
    /// its end added or taken away. A short range is read as quarters alone.
    /// </summary>
    public Task<List<CostCell>> OfAllAsync()
    {
        var (first, last) =
            Nearest(_from) == Nearest(_until) || _until - _from < UsageBlock.LengthMs / 2
                ? (_from, _from)
                : (Nearest(_from), Nearest(_until));
        var steps = Steps($"key_id = '' AND group_name = {(group is null ? "''" : "@group")}");
        var blocks =
            $"usage_blocks WHERE workshop = @slug AND model = @model{AndGroup} AND start >= @first AND start < @last";
        var edges = $"{Edge("from", _from, "first", first)} UNION ALL {Edge("last", last, "until", _until)}";
        var keys = database.GroupsBySorting
            ? $"{Keys(blocks)} UNION ALL {Keys($"({edges}) edges")}"
            : Keys($"(SELECT key_id, group_name, {string.Join(", ", _figures)} FROM {blocks} UNION ALL {edges}) parts");
        return ReadAsync($"{steps} UNION ALL {keys}", [("first", first), ("last", last)]);
    }

    private static long Nearest(long moment) =>
        (moment + (UsageBlock.LengthMs / 2)) / UsageBlock.LengthMs * UsageBlock.LengthMs;

    private string Steps(string which) =>
        $"""
            SELECT '', '', {(
                question.IsOneDay ? $"(start - @from) / {TimeSpan.MillisecondsPerHour}" : SpanSql.Day(question.Zone)
            )}, model,
              {SpanSql.Sums(SpanSql.Figures)}
            FROM usage_quarters WHERE workshop = @slug AND {which}{AndModel} AND {InRange} GROUP BY 3, 4
            """;

    private string Keys(string source) =>
        $"SELECT key_id, group_name, 0, '', {SpanSql.Sums(_figures)} FROM {source} GROUP BY key_id, group_name";

    /// <summary>The keys' quarters between two parameters, which count against the blocks where the second is the earlier.</summary>
    private string Edge(string from, long fromValue, string until, long untilValue)
    {
        var (sign, low, high) = fromValue <= untilValue ? ("", from, until) : ("-", until, from);

        // The empty text keeps SQLite from going through all of the workshop's rows by their key.
        return $"""
            SELECT key_id, group_name, {string.Join(
                ", ",
                _figures.Select(figure => $"{sign}{figure} AS {figure}")
            )} FROM usage_quarters
            WHERE start >= @{low} AND start < @{high} AND key_id <> '' AND workshop || '' = @slug{AndGroup}{AndModel}
            """;
    }

    private Task<List<CostCell>> ReadAsync(string sql, IEnumerable<(string, object)> more) =>
        database.QueryAsync(
            ConnectionUse.Read,
            sql,
            row => new CostCell(
                row.GetString(0),
                row.GetString(1),
                row.GetInt64(2),
                row.GetString(3),
                SpanSql.SumsIn(row, 4)
            ),
            [
                ("slug", slug),
                ("model", question.Model ?? UsageBlock.AllModels),
                ("group", group ?? UsageSpan.NoGroup),
                ("from", _from),
                ("until", _until),
                .. more,
            ]
        );
}
