using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.AdminKeys;

/// <summary>Which key a request with an <c>Idempotency-Key</c> made.</summary>
public sealed class CreationReceipt
{
    /// <summary>A hash of the caller, the workshop and the header. A claim's caller is a keyed hash of its email.</summary>
    public required string Id { get; init; }

    /// <summary>A hash of the fields that were asked for.</summary>
    public required string RequestHash { get; init; }

    public required string KeyId { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<CreationReceipt>
    {
        public void Configure(EntityTypeBuilder<CreationReceipt> builder) => builder.ToTable("creation_receipts");
    }
}
