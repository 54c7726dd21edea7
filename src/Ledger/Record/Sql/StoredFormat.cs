using System.Reflection;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

namespace Minter.Ledger.Sql;

/// <summary>A format of the shared store is named by its latest migration.</summary>
internal static class StoredFormat
{
    /// <summary>The SQLSTATE with which PostgreSQL refuses a write by a node of an earlier format.</summary>
    public const string SupersededState = "MF001";

    public const string Superseded =
        "A newer release of Minter has upgraded the database, so this node no longer serves. Replace it with that release.";

    private static readonly List<string> Migrations = MigrationsOf(typeof(PostgresDb));

    public static string Present => Migrations[^1];

    /// <summary>Newest first. The last, which is empty, stands for all formats from before they had names.</summary>
    public static IEnumerable<string> Earlier =>
        Migrations
            .SkipWhile(id => !id.EndsWith("_ShutOutEarlierReleases", StringComparison.Ordinal))
            .SkipLast(1)
            .Reverse()
            .Append("");

    /// <summary>Their ids, oldest first, without waiting for EF Core.</summary>
    public static List<string> MigrationsOf(Type context) =>
        [
            .. context
                .Assembly.GetTypes()
                .Where(type => type.BaseType == typeof(Migration))
                .Where(type => type.GetCustomAttribute<DbContextAttribute>()!.ContextType == context)
                .Select(type => type.GetCustomAttribute<MigrationAttribute>()!.Id)
                .Order(StringComparer.Ordinal),
        ];
}
