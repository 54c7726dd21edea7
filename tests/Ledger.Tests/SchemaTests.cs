using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Shared;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class SchemaTests
{
    [Fact]
    public void The_migrations_of_both_databases_match_the_row_types()
    {
        using LedgerDb sqlite = new SqliteDb.ForMigrations().CreateDbContext([]),
            postgres = new PostgresDb.ForMigrations().CreateDbContext([]);
        Assert.False(sqlite.Database.HasPendingModelChanges());
        Assert.False(postgres.Database.HasPendingModelChanges());
    }

    [Theory]
    [InlineData("postgresql://us%40er:p%3Ass@db.example:6000/minter?sslmode=verify-full&connect_timeout=9")]
    [InlineData("Host=db.example;Port=6000;Username=us@er;Password=p:ss;Database=minter;SSL Mode=VerifyFull;Timeout=9")]
    [InlineData(
        "postgres://us@er:p:ss@db.example:6000/minter?sslmode=require&sslrootcert=system&connect_timeout=9&supa=base-pooler.x"
    )]
    [InlineData(
        "jdbc:postgresql://db.example:6000/minter?user=us@er&password=p:ss&sslmode=verify-full&connect_timeout=9"
    )]
    [InlineData("postgresql+psycopg://us%40er:p%3Ass@db.example:6000/minter?sslmode=verify-full&connect_timeout=9")]
    [InlineData(
        "host=db.example port=6000 user=us@er password='p:ss' dbname=minter sslmode=verify-full connect_timeout=9"
    )]
    public void PostgreSQL_is_named_by_a_url_or_a_connection_string(string address)
    {
        var settings = PostgresAddress.Parse(address);
        Assert.Equal(
            ("db.example", 6000, "us@er", "p:ss", "minter", Npgsql.SslMode.VerifyFull, 9),
            (
                settings.Host,
                settings.Port,
                settings.Username,
                settings.Password,
                settings.Database,
                settings.SslMode,
                settings.Timeout
            )
        );
    }

    [Theory]
    [InlineData("postgres://db/minter", 30)]
    [InlineData("postgres://db/minter?connection_limit=10", 10)]
    [InlineData("postgres://db/minter?connection_limit=1", 3)]
    [InlineData("postgres://db/minter?connection_limit=0", 30)]
    [InlineData("postgres://db/minter?pool_max_conns=50", 50)]
    [InlineData("jdbc:postgresql://db/minter?maximumPoolSize=7", 7)]
    [InlineData("host=db pool_size=8", 8)]
    [InlineData("Host=db;Maximum Pool Size=9", 9)]
    public void The_address_limits_the_pool(string address, int size) =>
        Assert.Equal(size, PostgresAddress.Parse(address).MaxPoolSize);

    [Theory]
    [InlineData("ten")]
    [InlineData("-1")]
    [InlineData("99999999999")]
    public void A_pool_limit_that_is_no_count_is_named(string limit) =>
        Assert.Contains(
            "the option connection_limit",
            Assert
                .Throws<LedgerUnavailableException>(() =>
                    PostgresAddress.Parse($"postgres://db/minter?connection_limit={limit}")
                )
                .Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("rediss://app:p%40ss@cache.example:6380/2")]
    [InlineData("cache.example:6380,user=app,password=p@ss,ssl=true,defaultDatabase=2")]
    [InlineData("valkeys://app:p@ss@cache.example:6380/2?family=0")]
    [InlineData("redis://cache.example:6380?ssl=true&db=2&username=app&password=p%40ss")]
    public void Redis_is_named_by_a_url_or_a_connection_string(string address)
    {
        var options = RedisAddress.Parse(address).Options;
        Assert.Equal(("app", "p@ss", true, 2), (options.User, options.Password, options.Ssl, options.DefaultDatabase));
        Assert.EndsWith("cache.example:6380", Assert.Single(options.EndPoints).ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_bad_address_is_named_without_its_password()
    {
        const string Address = "mysql://user:hunter2@host/db";
        Assert.DoesNotContain(
            "hunter2",
            Assert.Throws<LedgerUnavailableException>(() => PostgresAddress.Parse(Address)).ToString(),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(
            "hunter2",
            Assert.Throws<LedgerUnavailableException>(() => RedisAddress.Parse(Address)).ToString(),
            StringComparison.Ordinal
        );
    }
}
