using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.SignIn;

/// <summary>An organizer's session that was signed out of. It is kept until every cookie of it has expired.</summary>
internal sealed record EndedSession(string Id, DateTimeOffset KeptUntil)
{
    internal sealed class Table : IEntityTypeConfiguration<EndedSession>
    {
        public void Configure(EntityTypeBuilder<EndedSession> builder) => builder.ToTable("ended_sessions");
    }
}
