namespace Minter.Ledger.Usage;

/// <summary>The statements behind <see cref="UsageRecorder"/>, in the SQL that both databases share.</summary>
internal static class UsageInserts
{
    public static BulkInsert<UsageRow> Rows { get; } =
        new(
            "usage",
            "(id) DO NOTHING",
            new("id", row => row.Id),
            new("workshop", row => row.Workshop),
            new("key_id", row => row.KeyId),
            new("model", row => row.Model),
            new("endpoint", row => row.Endpoint),
            new("held_at", Number: row => row.HeldAt.ToUnixTimeMilliseconds()),
            new("settled_at", Number: row => row.SettledAt.ToUnixTimeMilliseconds()),
            new("key_window", Number: row => row.KeyWindow),
            new("workshop_window", Number: row => row.WorkshopWindow),
            new("group_name", row => row.GroupName),
            new("group_window", Number: row => row.GroupWindow),
            new("held_nanos", Number: row => row.HeldNanos),
            new("cost_nanos", Number: row => row.CostNanos),
            new("provider_cost_nanos", Number: row => row.ProviderCostNanos),
            new("input_tokens", Number: row => row.InputTokens),
            new("cache_read_tokens", Number: row => row.CacheReadTokens),
            new("cache_write_tokens", Number: row => row.CacheWriteTokens),
            new("output_tokens", Number: row => row.OutputTokens),
            new("outcome", Number: row => (long)row.Outcome),
            new("upstream_status", Number: row => row.UpstreamStatus)
        );

    public static BulkInsert<UsageDay> Days { get; } =
        Summing<UsageDay>(
            "usage_days",
            key:
            [
                new("workshop", day => day.Workshop),
                new("key_id", day => day.KeyId),
                new("day", Number: day => day.Day.ToUnixTimeMilliseconds()),
                new("window_id", Number: day => day.WindowId),
                new("model", day => day.Model),
            ],
            sums:
            [
                .. Totals<UsageDay>(),
                new("failed_requests", Number: day => day.FailedRequests),
                new("estimated_requests", Number: day => day.EstimatedRequests),
                new("estimated_nanos", Number: day => day.EstimatedNanos),
                new("overrun_requests", Number: day => day.OverrunRequests),
                new("overrun_nanos", Number: day => day.OverrunNanos),
                new("provider_cost_nanos", Number: day => day.ProviderCostNanos),
                new("compared_cost_nanos", Number: day => day.ComparedCostNanos),
            ]
        );

    public static BulkInsert<UsageQuarter> Quarters { get; } =
        Spans<UsageQuarter>(
            "usage_quarters",
            new BulkColumn<UsageQuarter>("window_id", Number: quarter => quarter.WindowId)
        );

    public static BulkInsert<UsageBlock> Blocks { get; } = Spans<UsageBlock>("usage_blocks");

    public static BulkInsert<BalanceRow> Balances { get; } =
        Summing<BalanceRow>(
            "balances",
            key: [new("workshop", balance => balance.Workshop), new("key_id", balance => balance.KeyId)],
            sums: Totals<BalanceRow>(),
            (new("window_id", Number: balance => balance.WindowId), Greater("window_id")),
            (
                new("last_held_at", Number: balance => balance.LastHeldAt.ToUnixTimeMilliseconds()),
                Greater("last_held_at")
            ),
            (
                new("window_spent_nanos", Number: balance => balance.WindowSpentNanos),
                """
                CASE WHEN excluded.window_id > balances.window_id THEN excluded.window_spent_nanos
                     WHEN excluded.window_id = balances.window_id THEN balances.window_spent_nanos + excluded.window_spent_nanos
                     ELSE balances.window_spent_nanos END
                """
            )
        );

    public static BulkInsert<UsageMinute> Minutes { get; } =
        Summing<UsageMinute>(
            "usage_minutes",
            key:
            [
                new("workshop", minute => minute.Workshop),
                new("minute", Number: minute => minute.Minute.ToUnixTimeMilliseconds()),
            ],
            sums:
            [
                new("requests", Number: minute => minute.Requests),
                new("cost_nanos", Number: minute => minute.CostNanos),
            ]
        );

    private static BulkInsert<T> Spans<T>(string table, params BulkColumn<T>[] window)
        where T : UsageSpan =>
        Summing<T>(
            table,
            key:
            [
                new("workshop", span => span.Workshop),
                new("key_id", span => span.KeyId),
                new("group_name", span => span.GroupName),
                new("start", Number: span => span.Start.ToUnixTimeMilliseconds()),
                .. window,
                new("model", span => span.Model),
            ],
            sums: [.. Totals<T>(), new("estimated_nanos", Number: span => span.EstimatedNanos)]
        );

    private static BulkColumn<T>[] Totals<T>()
        where T : UsageTotals =>
        [
            new("requests", Number: totals => totals.Requests),
            new("input_tokens", Number: totals => totals.InputTokens),
            new("cache_read_tokens", Number: totals => totals.CacheReadTokens),
            new("cache_write_tokens", Number: totals => totals.CacheWriteTokens),
            new("output_tokens", Number: totals => totals.OutputTokens),
            new("cost_nanos", Number: totals => totals.CostNanos),
        ];

    private static string Greater(string column) =>
        $"CASE WHEN excluded.{column} > balances.{column} THEN excluded.{column} ELSE balances.{column} END";

    private static BulkInsert<T> Summing<T>(
        string table,
        BulkColumn<T>[] key,
        BulkColumn<T>[] sums,
        params (BulkColumn<T> Column, string Merged)[] others
    )
    {
        var updates = sums.Select(sum => $"{sum.Name} = {table}.{sum.Name} + excluded.{sum.Name}")
            .Concat(others.Select(other => $"{other.Column.Name} = {other.Merged}"));
        return new(
            table,
            $"({string.Join(", ", key.Select(column => column.Name))}) DO UPDATE SET {string.Join(", ", updates)}",
            [.. key, .. sums, .. others.Select(other => other.Column)]
        );
    }
}
