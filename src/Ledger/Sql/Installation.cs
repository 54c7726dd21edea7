using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Sql;

/// <summary>Names a database. Redis keys carry the name, so that balances are never read against another database's record.</summary>
internal sealed record Installation(string Id)
{
    public static Task<string> IdentifyAsync(Database database) => database.WriteAsync("installation", async db =>
        (await db.Set<Installation>().SingleOrDefaultAsync() ?? db.Add(new Installation(RandomNumberGenerator.GetHexString(8, lowercase: true))).Entity).Id);

    /// <summary>Null where no node has started yet.</summary>
    public static Task<string?> FindAsync(Database database) => database.ReadAsync(async db =>
        (await db.Database.GetAppliedMigrationsAsync()).Any() ? (await db.Set<Installation>().SingleOrDefaultAsync())?.Id : null);

    internal sealed class Table : IEntityTypeConfiguration<Installation>
    {
        public void Configure(EntityTypeBuilder<Installation> builder) => builder.ToTable("installation");
    }
}
