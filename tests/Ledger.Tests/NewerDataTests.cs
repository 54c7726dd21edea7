using System.Buffers.Binary;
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
