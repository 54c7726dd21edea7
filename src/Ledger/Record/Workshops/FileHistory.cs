using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Workshops;

/// <summary>The version of a workshop's file that was last put in force, on any node.</summary>
public sealed class RecordedFile
{
    public required string Slug { get; init; }

    public DateTimeOffset SavedAt { get; set; }

    /// <summary>A JSON object of each field's path and its value as text.</summary>
    public required string Fields { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<RecordedFile>
    {
        public void Configure(EntityTypeBuilder<RecordedFile> builder) =>
            builder.ToTable("workshop_files").HasKey(file => file.Slug);
    }
}

/// <summary>Audits changes of workshop files, once however many nodes see them, and ends the adjustments that they overtake.</summary>
public sealed class FileHistory(Database database, KeyBook book, LedgerOptions options)
{
    public const string Action = "change file";

    private const int MostListed = 20;

    /// <param name="fields">What to compare and to show, by path.</param>
    /// <param name="isFromStart">Whether the node started with this version, which then may be older than another node's.</param>
    public async Task RecordAsync(Workshop workshop, SortedDictionary<string, string> fields, bool isFromStart)
    {
        var file = workshop.AsFiled();
        var json = JsonSerializer.Serialize(fields);

        // Without EF Core, which a restart with the same files then does not load.
        var stored = await database.QueryAsync(
            "SELECT fields, (SELECT adjustments FROM workshop_states WHERE slug = @slug) FROM workshop_files WHERE slug = @slug",
            row => (Fields: row.GetString(0), Adjustments: WorkshopState.ReadAdjustments(row[1] as string)),
            ("slug", file.Slug)
        );
        if (stored is [var (known, adjustments)] && known == json && adjustments?.Within(file) == adjustments)
        {
            return;
        }

        await book.ChangeAsync(file, async keys =>
        {
            var recorded = await keys.Db.Set<RecordedFile>().FindAsync(file.Slug)
                ?? keys.Db.Add(new RecordedFile { Slug = file.Slug, Fields = json }).Entity;
            if (options.IsShared && isFromStart && file.SavedAt < recorded.SavedAt)
            {
                return false;
            }

            if (recorded.Fields != json)
            {
                var before = JsonSerializer.Deserialize<Dictionary<string, string>>(recorded.Fields)!;
                keys.Audit("workshop file", Action, detail: Describe(before, fields));
            }

            recorded.Fields = json;
            recorded.SavedAt = file.SavedAt;
            var state = await keys.Db.Set<WorkshopState>().FindAsync(file.Slug);
            state?.Adjustments = state.Adjustments?.Within(file);
            await keys.FollowGroupBudgetAsync();
            return true;
        });
    }

    private static string Describe(Dictionary<string, string> before, SortedDictionary<string, string> after)
    {
        var changes = (
            from path in after.Keys.Union(before.Keys)
            let was = before.GetValueOrDefault(path, "none")
            let now = after.GetValueOrDefault(path, "none")
            where was != now
            select $"{path}: {was} → {now}"
        ).ToList();
        return string.Join("; ", changes.Take(MostListed))
            + (changes.Count > MostListed ? $"; and {changes.Count - MostListed} more" : "");
    }
}
