using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Rosters;

/// <summary>One person who may claim. Where a workshop has any, nobody else may. Change them only in its key transaction.</summary>
/// <param name="Identity">As <see cref="People.Attendee.Identity"/>.</param>
/// <param name="Email">Null once erased. The row stays, so that erasing the last person does not open the workshop to all.</param>
public sealed record RosterRow(
    string Workshop,
    string Identity,
    string? Email,
    string? Name,
    string? GroupName,
    long? BudgetNanos
)
{
    public RosterRow Erased(string tombstone) => new(Workshop, tombstone, null, null, null, null);

    internal sealed class Table : IEntityTypeConfiguration<RosterRow>
    {
        public void Configure(EntityTypeBuilder<RosterRow> builder) =>
            builder.ToTable("roster").HasKey(row => new { row.Workshop, row.Identity });
    }
}
