using System.Data.Common;
using System.Text.Json;
using Minter.Ledger.Holds;

namespace Minter.Ledger;

/// <summary>What the record says of a key, a group or a whole workshop: where a store starts from.</summary>
internal sealed record RecordedBalance(string Workshop, string KeyId, Balance Balance, long RequestsToday);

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

    public static Task<List<WorkshopState>> WorkshopStatesAsync(this Database database, string slug = "") =>
        database.QueryAsync(
            "SELECT slug, paused, revision, adjustments FROM workshop_states WHERE @slug IN ('', slug)",
            row => new WorkshopState
            {
                Slug = row.GetString(0),
                Paused = row.GetBoolean(1),
                Version = row.GetInt64(2),
                Adjustments = WorkshopState.ReadAdjustments(row[3] as string),
            },
            ("slug", slug)
        );

    public static Task<List<KeyRow>> KeysAsync(this Database database, string slug = "") =>
        database.QueryAsync("SELECT * FROM keys WHERE @slug IN ('', workshop)", ReadKey, ("slug", slug));

    public static Task<List<RecordedBalance>> BalancesAsync(
        this Database database,
        DateTimeOffset now,
        string slug = ""
    ) =>
        database.QueryAsync(
            """
            SELECT workshop, key_id, window_id, window_spent_nanos, last_held_at,
              (SELECT CAST(COALESCE(SUM(requests), 0) AS BIGINT) FROM usage_days d
                WHERE d.workshop = b.workshop AND d.key_id = b.key_id AND d.day = @today)
            FROM balances b WHERE @slug IN ('', workshop)
            """,
            row => new RecordedBalance(
                row.GetString(0),
                row.GetString(1),
                new()
                {
                    Window = row.GetInt64(2),
                    SpentNanos = row.GetInt64(3),
                    LastHeldAt = row.GetInt64(4),
                },
                row.GetInt64(5)
            ),
            ("slug", slug),
            ("today", ResetPeriod.Daily.Start(now).ToUnixTimeMilliseconds())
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
            GroupLimitNanos = Number("group_limit_nanos"),
            Disabled = Flag("disabled"),
            RevokedAt = Moment("revoked_at"),
            CreatedAt = Moment("created_at")!.Value,
            Version = Number("version")!.Value,
            Unpublished = Flag("unpublished"),
        };
    }
}
