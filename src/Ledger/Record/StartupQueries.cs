using System.Data.Common;
using System.Text.Json;
using Minter.Ledger.Holds;

namespace Minter.Ledger;

/// <summary>What the record says of a key, a group or a whole workshop: where a store starts from.</summary>
internal sealed record RecordedBalance(string KeyId, Balance Balance, long RequestsToday);

/// <summary>
/// What a store reads to get going, in the SQL that both databases share. EF Core needs over a second before its first
/// query, which a node that is coming back should not spend refusing calls. An empty slug means every workshop.
/// </summary>
internal static class StartupQueries
{
    public static Task<List<string>> SlugsWithKeysAsync(this Database database, bool unpublishedOnly = false) =>
        database.QueryAsync($"SELECT DISTINCT workshop FROM keys{(unpublishedOnly ? " WHERE unpublished" : "")}", row =>
            row.GetString(0)
        );

    public static Task<List<string>> SlugsWithUsageAsync(this Database database) =>
        database.QueryAsync("SELECT workshop FROM balances WHERE key_id = ''", row => row.GetString(0));

    public static Task<List<WorkshopState>> WorkshopStatesAsync(this Database database, string slug = "") =>
        database.QueryAsync(
            "SELECT slug, paused, revision, adjustments, refills FROM workshop_states WHERE @slug IN ('', slug)",
            row => new WorkshopState
            {
                Slug = row.GetString(0),
                Paused = row.GetBoolean(1),
                Version = row.GetInt64(2),
                Adjustments = WorkshopState.ReadAdjustments(row[3] as string),
                Refills = WorkshopState.ReadRefills(row[4] as string),
            },
            ("slug", slug)
        );

    public static Task<List<KeyRow>> KeysAsync(this Database database, string slug = "") =>
        database.QueryAsync("SELECT * FROM keys WHERE @slug IN ('', workshop)", ReadKey, ("slug", slug));

    /// <param name="today">When the workshop's day began, in Unix milliseconds.</param>
    public static Task<List<RecordedBalance>> BalancesAsync(this Database database, string slug, long today) =>
        database.QueryAsync(
            """
            SELECT key_id, window_id, window_spent_nanos, last_held_at,
              (SELECT CAST(COALESCE(SUM(requests), 0) AS BIGINT) FROM usage_quarters q
                WHERE q.workshop = b.workshop AND q.key_id = b.key_id AND q.start >= @today AND b.last_held_at >= @today)
            FROM balances b WHERE workshop = @slug
            """,
            row => new RecordedBalance(
                row.GetString(0),
                new()
                {
                    Window = row.GetInt64(1),
                    SpentNanos = row.GetInt64(2),
                    LastHeldAt = row.GetInt64(3),
                },
                row.GetInt64(4)
            ),
            ("slug", slug),
            ("today", today)
        );

    private static KeyRow ReadKey(DbDataReader row)
    {
        long? Number(string column) => row[column] is DBNull ? null : row.GetInt64(row.GetOrdinal(column));
        bool Flag(string column) => row.GetBoolean(row.GetOrdinal(column));
        DateTimeOffset? Moment(string column) =>
            Number(column) is { } milliseconds ? DateTimeOffset.FromUnixTimeMilliseconds(milliseconds) : null;
        return new()
        {
            Id = (string)row["id"],
            Workshop = (string)row["workshop"],
            Name = (string)row["name"],
            Prefix = (string)row["prefix"],
            SecretHash = (string)row["secret_hash"],
            PreviousSecretHash = row["previous_secret_hash"] as string,
            Display = (string)row["display"],
            FollowsBudget = Flag("follows_budget"),
            LimitNanos = Number("limit_nanos"),
            LimitSetAt = Moment("limit_set_at"),
            TopUpNanos = Number("top_up_nanos")!.Value,
            ToppedUpAt = Moment("topped_up_at"),
            Reset = (ResetPeriod?)Number("reset"),
            WindowFloor = Number("window_floor")!.Value,
            ExpiresAt = Moment("expires_at"),

            // An array in PostgreSQL, and JSON in SQLite.
            AllowedModels = row["allowed_models"] is string json
                ? JsonSerializer.Deserialize<string[]>(json)
                : row["allowed_models"] as string[],
            Rpm = Number("rpm"),
            Tpm = Number("tpm"),
            Rpd = Number("rpd"),
            Concurrent = Number("concurrent"),
            GroupName = row["group_name"] as string,
            GroupEarlierName = row["group_earlier_name"] as string,
            GroupLimitNanos = Number("group_limit_nanos"),
            Disabled = Flag("disabled"),
            RevokedAt = Moment("revoked_at"),
            CreatedAt = Moment("created_at")!.Value,
            Version = Number("version")!.Value,
            Unpublished = Flag("unpublished"),
        };
    }
}
