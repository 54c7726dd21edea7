using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.AdminKeys;

/// <summary>A key for the admin API. It has no balance, and the gateway does not know it.</summary>
public sealed class AdminKeyRow
{
    public required string Id { get; init; }

    public required string Name { get; init; }

    public required string SecretHash { get; init; }

    public required string Display { get; init; }

    public required AdminScope Scopes { get; init; }

    /// <summary>Null for every workshop.</summary>
    public string? Workshop { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>To within a minute.</summary>
    public DateTimeOffset? LastUsedAt { get; set; }

    public DateTimeOffset? RevokedAt { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<AdminKeyRow>
    {
        public void Configure(EntityTypeBuilder<AdminKeyRow> builder) =>
            builder.ToTable("admin_keys").HasIndex(key => key.SecretHash).IsUnique();
    }
}
