using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Minter.Ledger.Sql;

/// <summary>The record. Each row type configures its own table in a nested class; reach one with <c>Set&lt;T&gt;()</c>.</summary>
public abstract class LedgerDb(DbContextOptions options) : DbContext(options)
{
    // A test compares the migrations with the row types. Doing so at every first start takes a fifth of a second.
    protected static DbContextOptions Finish(DbContextOptionsBuilder options) =>
        options.UseSnakeCaseNamingConvention().ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.PendingModelChangesWarning)).Options;

    protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.ApplyConfigurationsFromAssembly(typeof(LedgerDb).Assembly);

    // SQLite cannot compare or sort a DateTimeOffset, so both databases keep Unix milliseconds.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UnixMilliseconds>();

    internal sealed class UnixMilliseconds() : ValueConverter<DateTimeOffset, long>(
        moment => moment.ToUnixTimeMilliseconds(), milliseconds => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds));
}
