using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace Minter.Ledger.Upkeep;

/// <summary>Rids the stores' files of what an erasure has removed from their rows. A deleted value stays in a file until then.</summary>
public sealed partial class Scrubber
{
    private const string DuePrefix = "scrub_due_";

    // Each has marks of its own, so that one that stays postponed does not have the other rewritten every minute.
    private const string DatabaseDue = DuePrefix + "database_";
    private const string StoreDue = DuePrefix + "store_";

    /// <summary>The tables that an erasure changes.</summary>
    private static readonly string[] Tables =
    [
        "keys",
        "attendees",
        "roster",
        "mailed_codes",
        "refusals",
        "dropped_fields",
        "creation_receipts",
        "audit_log",
    ];

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    private readonly AsyncLock _scrubbing = new();
    private readonly Database _database;
    private readonly ILedgerStore _store;
    private readonly TimeProvider _time;
    private readonly ILogger<Scrubber> _logger;

    internal Scrubber(Database database, ILedgerStore store, TimeProvider time, ILogger<Scrubber> logger)
    {
        _logger = logger;
        _database = database;
        _store = store;
        _time = time;
    }

    /// <summary>Call it in the erasure's transaction. The files are then scrubbed even if this process dies first.</summary>
    public static void MarkDue(KeyTransaction keys) =>
        keys.Db.AddRange(
            new ServerSetting(SortableId.Next(DatabaseDue, keys.Now), ""),
            new ServerSetting(SortableId.Next(StoreDue, keys.Now), "")
        );

    /// <summary>What is postponed stays due, and a chore tries it again.</summary>
    public Task<(ScrubResult Database, ScrubResult Store)> ScrubAsync() => ScrubAsync(onlyIfDue: false);

    internal Task ScrubIfDueAsync() => ScrubAsync(onlyIfDue: true);

    private async Task<(ScrubResult Database, ScrubResult Store)> ScrubAsync(bool onlyIfDue)
    {
        using var locked = await _scrubbing.EnterAsync();
        return (
            await TryAsync(DatabaseDue, onlyIfDue, patience => _database.ScrubAsync(Tables, patience)),
            await TryAsync(StoreDue, onlyIfDue, _store.ScrubAsync)
        );
    }

    private async Task<ScrubResult> TryAsync(string prefix, bool onlyIfDue, Func<Patience, Task<ScrubResult>> scrub)
    {
        try
        {
            // Without EF Core, since this runs at every start.
            var due = await _database.QueryAsync($"SELECT name FROM server_settings WHERE name LIKE '{prefix}%'", row =>
                row.GetString(0)
            );
            if (onlyIfDue && due is [])
            {
                return ScrubResult.Done;
            }

            var result = await scrub(new(LongestWait, _time));
            if (result != ScrubResult.Postponed)
            {
                await _database.WriteAsync("settings", db =>
                    db.Set<ServerSetting>().Where(setting => due.Contains(setting.Name)).ExecuteDeleteAsync()
                );
            }

            return result;
        }
        catch (LedgerUnavailableException failure)
        {
            LogPostponed(_logger, failure.Message);
            return ScrubResult.Postponed;
        }
    }

    [LoggerMessage(LogLevel.Warning, "An erasure has yet to reach the stores' files, and is tried again. {Cause}")]
    private static partial void LogPostponed(ILogger logger, string cause);
}
