using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Workshops;

/// <summary>What the organizer sets for a workshop outside its file, and requests are decided on.</summary>
public sealed class WorkshopState
{
    public required string Slug { get; init; }

    public bool Paused { get; set; }

    public Adjustments? Adjustments { get; set; }

    public long Version { get; set; }

    /// <summary>A copy of the store's, from which it starts again.</summary>
    internal RefillSchedule? Refills { get; set; }

    internal static RefillSchedule? ReadRefills(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<RefillSchedule>(json);

    internal static Adjustments? ReadAdjustments(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<Adjustments>(json);

    internal sealed class Table : IEntityTypeConfiguration<WorkshopState>
    {
        public void Configure(EntityTypeBuilder<WorkshopState> builder)
        {
            builder.ToTable("workshop_states").HasKey(state => state.Slug);

            // Earlier releases read "version" before they serve, and the first one starts on any database that has it.
            builder.Property(state => state.Version).HasColumnName("revision");
            builder
                .Property(state => state.Adjustments)
                .HasConversion(
                    value => JsonSerializer.Serialize(value, JsonSerializerOptions.Default),
                    json => ReadAdjustments(json)
                );
            builder
                .Property(state => state.Refills)
                .HasConversion(
                    value => JsonSerializer.Serialize(value, JsonSerializerOptions.Default),
                    json => ReadRefills(json)
                );
        }
    }
}
