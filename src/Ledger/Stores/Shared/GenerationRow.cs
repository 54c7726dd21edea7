using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Shared;

/// <summary>
/// Names a workshop's latest rebuild. A Redis with other balances, such as a master that has been replaced, is not
/// believed.
/// </summary>
internal sealed record GenerationRow(string Workshop, long Generation)
{
    internal sealed class Table : IEntityTypeConfiguration<GenerationRow>
    {
        public void Configure(EntityTypeBuilder<GenerationRow> builder) =>
            builder.ToTable("generations").HasKey(row => row.Workshop);
    }
}
