using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Shared;

/// <summary>
/// The most that one node can have spent in a workshop beyond what the usage rows show. It is written before the
/// spending.
/// </summary>
/// <param name="Id">Becomes the id of the estimate, if a rebuild misses the node.</param>
/// <param name="Generation">The balances that are known to have all of the node's holds and charges.</param>
/// <param name="Beat">Rises for as long as the node lives.</param>
internal sealed record AllowanceRow(string Id, string Workshop, long Generation, long Nanos, long Beat)
{
    internal sealed class Table : IEntityTypeConfiguration<AllowanceRow>
    {
        public void Configure(EntityTypeBuilder<AllowanceRow> builder) => builder.ToTable("allowances");
    }
}
