using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.TopUps;

/// <summary>A raise of limits that happens once and can be taken back: a top-up, or an estimate that was given back.</summary>
public sealed class TopUpRow
{
    /// <summary>For an estimate, the id of its request.</summary>
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>For each key.</summary>
    public required long Nanos { get; init; }

    /// <summary>Null for all keys. For a group's part of an estimate, the group's account.</summary>
    public string? KeyId { get; init; }

    public string? GroupName =>
        KeyId?.StartsWith(GroupRow.AccountPrefix, StringComparison.Ordinal) == true
            ? KeyId[GroupRow.AccountPrefix.Length..]
            : null;

    /// <summary>How far each key's limit rose, by its id.</summary>
    public Dictionary<string, long> Raised { get; set; } = [];

    /// <summary>Whether it ends for each key when that key next refills. Otherwise it raises every period.</summary>
    public bool EndsAtRefill { get; init; }

    /// <summary>When a group's part is taken back by itself, or a key's that an earlier release gave back.</summary>
    public DateTimeOffset? LapsesAt { get; init; }

    public DateTimeOffset? UndoneAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<TopUpRow>
    {
        public void Configure(EntityTypeBuilder<TopUpRow> builder)
        {
            builder.ToTable("top_ups").HasIndex(row => new { row.Workshop, row.KeyId });
            builder
                .Property(row => row.Raised)
                .HasConversion(
                    raised => JsonSerializer.Serialize(raised, JsonSerializerOptions.Default),
                    json => JsonSerializer.Deserialize<Dictionary<string, long>>(json, JsonSerializerOptions.Default)!
                );
        }
    }
}
