using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Minter.Ledger.Sql;

/// <summary>The record. Each row type configures its own table in a nested class; reach one with <c>Set&lt;T&gt;()</c>.</summary>
public abstract class LedgerDb(DbContextOptions options) : DbContext(options)
{
    /// <summary>Migrations carry their own models, so applying them need not wait a second for the present one.</summary>
    internal static DbContextOptions WithoutModel(DbContextOptions options) =>
        new DbContextOptionsBuilder(options).UseModel(new ModelBuilder().FinalizeModel()).Options;

    // A test compares the migrations with the row types, so a start does not have to.
    protected static DbContextOptions Finish(DbContextOptionsBuilder options) =>
        options
            .UseSnakeCaseNamingConvention()
            .ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.PendingModelChangesWarning))
            .Options;

    protected override void OnModelCreating(ModelBuilder modelBuilder) =>
        modelBuilder.ApplyConfigurationsFromAssembly(typeof(LedgerDb).Assembly);

    // SQLite cannot compare or sort a DateTimeOffset, so both databases keep Unix milliseconds.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UnixMilliseconds>();

    internal sealed class UnixMilliseconds()
        : ValueConverter<DateTimeOffset, long>(
            moment => moment.ToUnixTimeMilliseconds(),
            milliseconds => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds)
        );
}
