using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Sql;

/// <summary>One value for all nodes and workshops.</summary>
public sealed record ServerSetting(string Name, string Value)
{
    public const string PublicUrl = "public_url";

    public const string MailFailure = "mail_failure";

    /// <param name="value">Null removes it.</param>
    public static async Task WriteAsync(LedgerDb db, string name, string? value)
    {
        await db.Set<ServerSetting>().Where(setting => setting.Name == name).ExecuteDeleteAsync();
        db.AddRange(value is null ? [] : new[] { new ServerSetting(name, value) });
    }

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
