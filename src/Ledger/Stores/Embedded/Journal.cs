using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Microsoft.Win32.SafeHandles;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Embedded;

/// <summary>
/// Holds and settlements that may not be in SQLite yet. One write call puts an entry beyond the reach of a killed
/// process, so no request waits for a commit. An entry is a length, a checksum and packed values.
/// The owner makes one call at a time.
/// </summary>
internal sealed class Journal(string directory) : IDisposable
{
    private const int HeaderSize = 2 * sizeof(uint);
    private const string Prefix = "journal-";

    private SafeFileHandle? _file;
    private long _segment;
    private byte[] _entry = new byte[4096];

    private enum Kind
    {
        Hold = 1,
        Settlement = 2,
        Probe = 3,
    }

    public long Length { get; private set; }

    // .NET reports a file that has reached the process's size limit as an argument out of range.
    public static bool IsWriteFailure(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException or ObjectDisposedException;

    /// <summary>The usage rows that an earlier process left here. A hold that it never settled is charged as an estimate.</summary>
    /// <exception cref="LedgerUnavailableException">A whole entry cannot be read, so it is of a newer release.</exception>
    public IReadOnlyList<UsageRow> Recover(long now)
    {
        Dictionary<string, Hold> open = [];
        List<UsageRow> rows = [];
        foreach (var (segment, path) in Segments())
        {
            _segment = segment;
            ReadOnlySpan<byte> rest = ReadSegment(path);
            while (TryTakeEntry(ref rest, out var payload))
            {
                if (!TryReplay(new(payload), open, rows))
                {
                    throw LedgerUnavailableException.FromNewerRelease(
                        $"{Path.GetFileName(path)} in the data folder has a kind of entry"
                    );
                }
            }
        }

        rows.AddRange(open.Values.Select(hold => UsageRow.Of(hold, Charge.Estimated(), now)));
        return rows;
    }

    /// <summary>Goes on in a new file that starts with the open holds. If that fails, the present file stays in use.</summary>
    public void StartSegment(IEnumerable<Hold> openHolds)
    {
        var previous = _file;
        var previousLength = Length;
        var path = Path.Combine(directory, string.Create(CultureInfo.InvariantCulture, $"{Prefix}{_segment + 1:d8}"));
        _file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
        Length = 0;
        try
        {
            foreach (var hold in openHolds)
            {
                Append(hold);
            }
        }
        catch (Exception failure) when (IsWriteFailure(failure))
        {
            _file.Dispose();
            _file = previous;
            Length = previousLength;
            File.Delete(path);
            throw;
        }

        _segment++;
        previous?.Dispose();
    }

    /// <summary>Call it once all that was settled before <see cref="StartSegment"/> is in SQLite.</summary>
    public void DeleteOldSegments()
    {
        foreach (var (_, path) in Segments().Where(file => file.Segment < _segment))
        {
            File.Delete(path);
        }
    }

    public void Append(Hold hold)
    {
        var entry = Begin(Kind.Hold, Packer.SizeOf(0, hold.Id, hold.Workshop) + HoldFormat.SizeOf(hold));
        entry.Write(hold.Id, hold.Workshop);
        entry.Write(hold);
        Commit(entry.Length);
    }

    public void Append(string holdId, Charge charge, long settledAt)
    {
        var entry = Begin(Kind.Settlement, Packer.SizeOf(0, holdId) + HoldFormat.ChargeSize);
        entry.Write(holdId);
        entry.WriteRecord(charge.ToRecord(settledAt));
        Commit(entry.Length);
    }

    /// <summary>Finds out whether the disk has room again, with an entry too long for what is left of the last block.</summary>
    public void AppendProbe()
    {
        const int Padding = 8192;
        Commit(Begin(Kind.Probe, Padding).Length + Padding);
    }

    /// <summary>Bounds what a power cut can lose. It may run beside appends, but not beside <see cref="StartSegment"/>.</summary>
    public void Sync() => RandomAccess.FlushToDisk(_file!);

    public void Dispose() => _file?.Dispose();

    /// <summary>A backup reads while the owner writes, and may find a segment gone into the database.</summary>
    private static byte[] ReadSegment(string path)
    {
        try
        {
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            using var bytes = new MemoryStream();
            file.CopyTo(bytes);
            return bytes.ToArray();
        }
        catch (FileNotFoundException)
        {
            return [];
        }
    }

    private static bool TryReplay(Unpacker entry, Dictionary<string, Hold> open, List<UsageRow> rows)
    {
        try
        {
            switch ((Kind)entry.Number())
            {
                case Kind.Hold:
                    var hold = entry.ReadHold(entry.Text(), entry.Text());
                    open[hold.Id] = hold;
                    return hold.HeldAt >= 0 && hold.HeldAt <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();
                case Kind.Settlement:
                    var id = entry.Text();
                    var (charge, settledAt) = entry.ReadCharge();
                    if (open.Remove(id, out var settled) && !charge.IsGivenBack)
                    {
                        rows.Add(UsageRow.Of(settled, charge, settledAt));
                    }

                    return Enum.IsDefined(charge.Outcome);
                case var kind:
                    return kind == Kind.Probe;
            }
        }
        catch (ArgumentOutOfRangeException)
        {
            return false;
        }
    }

    /// <summary>Skips what a crash, a full disk or a power cut has torn, so that the entries after it are still read.</summary>
    private static bool TryTakeEntry(scoped ref ReadOnlySpan<byte> rest, out ReadOnlySpan<byte> payload)
    {
        for (; rest.Length > HeaderSize; rest = rest[1..])
        {
            var length = BinaryPrimitives.ReadInt32LittleEndian(rest);
            if (
                length >= sizeof(double)
                && length <= rest.Length - HeaderSize
                && BinaryPrimitives.ReadUInt32LittleEndian(rest[sizeof(int)..])
                    == Checksum(rest.Slice(HeaderSize, length))
            )
            {
                payload = rest.Slice(HeaderSize, length);
                rest = rest[(HeaderSize + length)..];
                return true;
            }
        }

        payload = default;
        return false;
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        var sum = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (var value in bytes)
        {
            sum = BitOperations.Crc32C(sum, value);
        }

        return sum;
    }

    private IEnumerable<(long Segment, string Path)> Segments() =>
        Directory
            .GetFiles(directory, $"{Prefix}*")
            .Select(path =>
                (
                    Segment: long.TryParse(
                        Path.GetFileName(path)[Prefix.Length..],
                        CultureInfo.InvariantCulture,
                        out var number
                    )
                        ? number
                        : 0,
                    Path: path
                )
            )
            .Where(file => file.Segment > 0)
            .Order();

    private Packer Begin(Kind kind, int size)
    {
        if (_entry.Length < HeaderSize + sizeof(double) + size)
        {
            _entry = new byte[HeaderSize + sizeof(double) + size];
        }

        var entry = new Packer(_entry.AsSpan(HeaderSize));
        entry.Write((long)kind);
        return entry;
    }

    // After a failed write the length stands still, so the next entry overwrites the torn one.
    private void Commit(int length)
    {
        BinaryPrimitives.WriteInt32LittleEndian(_entry, length);
        BinaryPrimitives.WriteUInt32LittleEndian(
            _entry.AsSpan(sizeof(int)),
            Checksum(_entry.AsSpan(HeaderSize, length))
        );
        RandomAccess.Write(_file!, _entry.AsSpan(0, HeaderSize + length), Length);
        Length += HeaderSize + length;
    }
}
