using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Notes;

/// <summary>A field, tool or beta flag that was left out of a key's requests, and when that last happened.</summary>
public sealed record DroppedField(string KeyId, string Name, DateTimeOffset At)
{
    internal sealed class Table : IEntityTypeConfiguration<DroppedField>
    {
        public void Configure(EntityTypeBuilder<DroppedField> builder) =>
            builder.ToTable("dropped_fields").HasKey(dropped => new { dropped.KeyId, dropped.Name });
    }
}
