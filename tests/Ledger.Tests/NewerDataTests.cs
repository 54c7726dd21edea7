using System.Buffers.Binary;
using System.Net;
using System.Numerics;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Reconciling;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class NewerDataTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task An_unknown_migration_stops_the_start_and_the_audit(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await minter
            .Get<Database>()
            .WriteAsync("test", db =>
                db.Database.ExecuteSqlRawAsync(
                    "INSERT INTO \"__EFMigrationsHistory\" VALUES ('29990101000000_Later', '99')"
                )
            );

        var refusal = await Assert.ThrowsAsync<LedgerUnavailableException>(() => minter.RestartAsync());

        Assert.Contains("29990101000000_Later", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(
            refusal.Message,
            (
                await Assert.ThrowsAsync<LedgerUnavailableException>(() =>
                    Reconciliation.RunAsync(minter.Storage.Options)
                )
            ).Message
        );
    }

    [Fact]
    public async Task A_running_node_stops_serving_and_writing_once_a_newer_release_has_migrated()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        var key = await minter.IssueKeyAsync();
        using var client = minter.Client(key.Secret);

        await TestStorage.RunAsync(
            minter.Storage.Postgres!,
            "INSERT INTO \"__EFMigrationsHistory\" VALUES ('29990101000000_Later', '99')"
        );

        var refusal = await Assert.ThrowsAsync<LedgerUnavailableException>(() => minter.IssueKeyAsync());
        Assert.Equal(StoredFormat.Superseded, refusal.Message);
        await Eventually.TrueAsync(async () => !(await client.GetAsync("/readyz")).IsSuccessStatusCode);
        using var call = await client.ChatAsync();
        Assert.Equal(HttpStatusCode.ServiceUnavailable, call.StatusCode);
        Assert.Contains("A newer release", await call.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.Contains("A newer release", minter.Ledger.Warnings[0], StringComparison.Ordinal);
        Assert.Empty(minter.Provider.Calls);
    }

    [Fact]
    public async Task Every_table_refuses_a_write_by_an_earlier_release()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);

        var unguarded = await minter
            .Get<Database>()
            .QueryAsync(
                """
                SELECT relname::text FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
                  AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = pg_class.oid AND tgname = 'refuse_earlier_formats')
                """,
                row => row.GetString(0)
            );
        var refusal = await Assert.ThrowsAsync<Npgsql.PostgresException>(() =>
            TestStorage.RunAsync(minter.Storage.Postgres!, "SELECT pg_advisory_xact_lock(1); DELETE FROM keys")
        );

        Assert.Equal(["__EFMigrationsHistory"], unguarded);
        Assert.Equal(StoredFormat.Superseded, refusal.MessageText);
    }

    [Fact]
    public async Task An_unknown_journal_entry_stops_the_start_and_every_file_stays_as_it_was()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.HoldAsync(await minter.IssueKeyAsync(), 100);
        Dictionary<string, byte[]> Files() =>
            Directory
                .GetFiles(minter.Storage.Folder)
                .Where(path => !path.EndsWith(".lock", StringComparison.Ordinal))
                .ToDictionary(path => path, File.ReadAllBytes);
        var entry = new byte[16];
        BinaryPrimitives.WriteInt32LittleEndian(entry, sizeof(double));
        BinaryPrimitives.WriteUInt32LittleEndian(
            entry.AsSpan(4),
            BitOperations.Crc32C(uint.MaxValue, BitConverter.DoubleToUInt64Bits(99))
        );
        BinaryPrimitives.WriteDoubleLittleEndian(entry.AsSpan(8), 99);
        Dictionary<string, byte[]> before = [];

        var refusal = await Assert.ThrowsAsync<LedgerUnavailableException>(() =>
            minter.RestartAsync(async () =>
            {
                await File.AppendAllBytesAsync(Directory.GetFiles(minter.Storage.Folder, "journal-*").Single(), entry);
                before = Files();
            })
        );

        Assert.Contains("A newer one has written it", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(before, Files());
    }
}
