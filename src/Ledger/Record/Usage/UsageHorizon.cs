using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Usage;

/// <summary>The start of a UTC day. Usage rows that were held before it may be gone, and their totals stand for them.</summary>
internal sealed record UsageHorizon(DateTimeOffset KeptFrom)
{
    public static async Task<DateTimeOffset> ReadAsync(Sql.LedgerDb db) =>
        (await db.Set<UsageHorizon>().AsNoTracking().SingleOrDefaultAsync())?.KeptFrom ?? DateTimeOffset.MinValue;

    internal sealed class Table : IEntityTypeConfiguration<UsageHorizon>
    {
        public void Configure(EntityTypeBuilder<UsageHorizon> builder) =>
            builder.ToTable("usage_horizon").HasKey(row => row.KeptFrom);
    }
}
