using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.People;

/// <summary>The key that protects cookies and attendees' stored keys: one for each value that MINTER_SECRET has had.</summary>
public sealed class KeyRingRow
{
    /// <summary>Derived from the secret, one way.</summary>
    public required string Id { get; init; }

    /// <summary>Encrypted under the secret.</summary>
    public required byte[] Sealed { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<KeyRingRow>
    {
        public void Configure(EntityTypeBuilder<KeyRingRow> builder) => builder.ToTable("key_rings");
    }
}
