namespace Minter.Ledger.Sql;

/// <summary>What the migration AWholeTerm writes into its new tables and columns, in the SQL that both databases share.</summary>
internal static class AWholeTermRows
{
    private const string Figures =
        "requests, input_tokens, cache_read_tokens, cache_write_tokens, output_tokens, cost_nanos, estimated_nanos";

    private const string KeptFrom = "COALESCE((SELECT MAX(kept_from) FROM usage_horizon), 0)";

    public static IEnumerable<string> Statements =>
        [
                // A day whose rows are gone is placed at noon UTC, which has the same date nearly everywhere. A key's group on that day is
                // not known, so it is the present one if that group spent then.
                $"""
                INSERT INTO usage_quarters (workshop, key_id, group_name, start, window_id, model, {Figures})
                SELECT workshop,
                  CASE WHEN key_id LIKE 'group:%' THEN '' ELSE key_id END,
                  CASE WHEN key_id LIKE 'group:%' THEN SUBSTR(key_id, 7) ELSE COALESCE((
                    SELECT k.group_name FROM keys k WHERE k.id = d.key_id AND EXISTS (
                      SELECT 1 FROM usage_days g WHERE g.workshop = d.workshop AND g.key_id = 'group:' || k.group_name AND g.day = d.day
                    )), '') END,
                  day + 43200000, window_id, model, {Figures}
                FROM usage_days d WHERE day < {KeptFrom} ORDER BY day;
                """,
                // What that leaves with the wrong group is moved under an id that is no key's, and whose rows add up to nothing.
                $"""
                INSERT INTO usage_quarters (workshop, key_id, group_name, start, window_id, model, {Figures})
                SELECT workshop, 'moved', CASE WHEN side = 1 THEN group_name ELSE '' END, start, 0, model,
                  {Sums("side * CASE WHEN key_id = '' THEN 1 ELSE -1 END")}
                FROM usage_quarters, (SELECT 1 AS side UNION ALL SELECT -1) sides WHERE group_name <> '' GROUP BY 1, 3, 4, 6;
                """,
            "DELETE FROM usage_quarters WHERE key_id = 'moved' AND requests = 0 AND cost_nanos = 0;",
            QuartersOfRows("key_id", "COALESCE(group_name, '')", "key_window"),
            QuartersOfRows("''", "''", "workshop_window"),
            QuartersOfRows("''", "group_name", "group_window"),
            Blocks("model"),
            Blocks("''"),
            // Keys did not follow a changed roster, so each counts as having been given what it has.
            """
                UPDATE attendees SET
                  listed_group = (SELECT group_name FROM keys WHERE id = attendees.key_id),
                  listed_budget_nanos = (SELECT limit_nanos FROM keys WHERE id = attendees.key_id AND NOT follows_budget)
                WHERE erased_at IS NULL AND workshop IN (SELECT workshop FROM roster);
                """,
        ];

    private static string Sums(string factor) =>
        string.Join(", ", Figures.Split(", ").Select(figure => $"SUM({factor} * {figure})"));

    private static string Blocks(string model) =>
        $"""
            INSERT INTO usage_blocks (workshop, model, key_id, group_name, start, {Figures})
            SELECT workshop, {model}, key_id, group_name, start / 691200000 * 691200000, {Sums("1")}
            FROM usage_quarters WHERE key_id <> '' GROUP BY 1, 2, 3, 4, 5;
            """;

    private static string QuartersOfRows(string key, string group, string window) =>
        $"""
            INSERT INTO usage_quarters (start, workshop, key_id, group_name, window_id, model, {Figures})
            SELECT held_at / 900000 * 900000, workshop, {key}, {group}, {window}, model, COUNT(*), SUM(input_tokens),
              SUM(cache_read_tokens), SUM(cache_write_tokens), SUM(output_tokens), SUM(cost_nanos),
              SUM(CASE WHEN outcome IN (2, 5) THEN cost_nanos ELSE 0 END)
            FROM usage WHERE held_at >= {KeptFrom} AND {group} IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6;
            """;
}
