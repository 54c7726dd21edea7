using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Sql;

/// <summary>What an organizer has set on the dashboard for all nodes and workshops.</summary>
public sealed record ServerSetting(string Name, string Value)
{
    public const string PublicUrl = "public_url";

    /// <summary>Without EF Core, which a start should not wait for.</summary>
    public static async Task<string?> ReadAsync(Database database, string name) =>
        (
            await database.QueryAsync(
                "SELECT value FROM server_settings WHERE name = @name",
                row => row.GetString(0),
                ("name", name)
            )
        ).SingleOrDefault();

    internal sealed class Table : IEntityTypeConfiguration<ServerSetting>
    {
        public void Configure(EntityTypeBuilder<ServerSetting> builder) =>
            builder.ToTable("server_settings").HasKey(setting => setting.Name);
    }
}
