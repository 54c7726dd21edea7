using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Auditing;

/// <summary>One thing that an organizer or an admin key did. Add it in the transaction that does it.</summary>
public sealed class AuditEntry
{
    public const string ChangeKey = "change key";

    public long Id { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>Null for what concerns no single workshop.</summary>
    public string? Workshop { get; init; }

    public required string Actor { get; init; }

    public required string Action { get; init; }

    public string? KeyId { get; init; }

    /// <summary>Never a secret, and nothing personal of an attendee: erasing one leaves the log as it is.</summary>
    public string? Detail { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<AuditEntry>
    {
        public void Configure(EntityTypeBuilder<AuditEntry> builder) =>
            builder.ToTable("audit_log").HasIndex(entry => new { entry.Workshop, entry.Id });
    }
}
