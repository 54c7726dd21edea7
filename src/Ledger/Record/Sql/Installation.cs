using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Sql;

/// <summary>Names a database. Redis keys carry the name, so that balances are never read against another database's record.</summary>
internal sealed record Installation(string Id)
{
    public static async Task<string> IdentifyAsync(Database database)
    {
        if (await FindAsync(database) is { } known)
        {
            return known;
        }

        var id = RandomNumberGenerator.GetHexString(8, lowercase: true);
        await database.WriteAsync("installation", db =>
            db.Database.ExecuteSqlAsync(
                $"INSERT INTO installation (id) SELECT {id} WHERE NOT EXISTS (SELECT 1 FROM installation)"
            )
        );
        return (await FindAsync(database))!;
    }

    public static async Task<string?> FindAsync(Database database) =>
        (await database.QueryAsync("SELECT id FROM installation", row => row.GetString(0))).SingleOrDefault();

    internal sealed class Table : IEntityTypeConfiguration<Installation>
    {
        public void Configure(EntityTypeBuilder<Installation> builder) => builder.ToTable("installation");
    }
}
