using System.Text.Json;
using Minter.Ledger.Embedded;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;

namespace Minter.Bench.Fuzz;

/// <summary>Writes a journal and damages it. Exactly the entries that are still whole must come back.</summary>
internal static class JournalFuzz
{
    private const long Now = 1_800_000_000_000;

    public static void Run(Random random)
    {
        var folder = Directory.CreateTempSubdirectory("minter-fuzz-");
        try
        {
            var entries = Write(folder.FullName, random);
            var path = folder.GetFiles().Single().FullName;
            var sound = File.ReadAllBytes(path);
            var damaged = Damage(sound, random);
            File.WriteAllBytes(path, damaged);

            var whole = entries.FindAll(entry =>
                entry.To <= damaged.Length
                && damaged.AsSpan(entry.From..entry.To).SequenceEqual(sound.AsSpan(entry.From..entry.To))
            );
            var expected = whole
                .Where(entry => entry.Charge is null)
                .Select(held =>
                    UsageRow.Of(
                        held.Hold,
                        whole.Find(entry => entry.Hold == held.Hold && entry.Charge is not null)?.Charge
                            ?? Charge.Estimated(),
                        Now
                    )
                );
            using var reader = new Journal(folder.FullName);
            Fuzzer.Require(Describe(reader.Recover(Now)) == Describe(expected));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Describe(IEnumerable<UsageRow> rows) =>
        JsonSerializer.Serialize(rows.OrderBy(row => row.Id, StringComparer.Ordinal));

    private static List<Entry> Write(string folder, Random random)
    {
        using var journal = new Journal(folder);
        journal.StartSegment([]);
        List<Entry> entries = [];
        List<Hold> open = [];
        long Amount() => random.NextInt64(random.Pick(2, 1_000_000, 1_000_000_000_000_000));
        for (var count = random.Next(30); count > 0; count--)
        {
            var from = (int)journal.Length;
            if (random.Next(20) == 0)
            {
                journal.AppendProbe();
            }
            else if (open.Count > 0 && random.Next(2) == 0)
            {
                var hold = random.Pick<Hold>(open);
                var charge = random.Pick(
                    Charge.Exact(Amount(), new(Amount(), Amount()), Amount()),
                    Charge.Nothing(500),
                    Charge.Estimated(200)
                );
                open.Remove(hold);
                journal.Append(hold.Id, charge, Now);
                entries.Add(new(from, (int)journal.Length, hold, charge));
            }
            else
            {
                var model = random.Pick("m", "", "模型/ü🙂", new string('x', 5000));
                open.Add(
                    new(
                        $"req_{count}",
                        "lab",
                        "key_1",
                        model,
                        "chat",
                        Now - count,
                        Amount(),
                        Amount(),
                        Amount(),
                        Amount(),
                        Amount()
                    )
                );
                journal.Append(open[^1]);
                entries.Add(new(from, (int)journal.Length, open[^1], null));
            }
        }

        return entries;
    }

    /// <summary>As disks do it: bytes change, turn to zeros, go missing at the end or are added there, and none moves.</summary>
    private static byte[] Damage(byte[] sound, Random random)
    {
        var bytes = sound.ToArray();
        for (var count = random.Next(4); count > 0; count--)
        {
            var from = random.Next(bytes.Length + 1);
            var piece = bytes.AsSpan(from, Math.Min(bytes.Length - from, random.Pick(1, 8, 512)));
            switch (random.Next(4))
            {
                case 0:
                    piece.Clear();
                    break;
                case 1:
                    random.NextBytes(piece);
                    break;
                case 2:
                    bytes = bytes[..from];
                    break;
                default:
                    bytes = [.. bytes, .. random.GetItems<byte>([0, 1, 8, 127, 255], random.Next(100))];
                    break;
            }
        }

        return bytes;
    }

    private sealed record Entry(int From, int To, Hold Hold, Charge? Charge);
}
