namespace Minter.Gateway.Formats.Audio;

/// <summary>Uncompressed samples last as long as their bytes, whatever size the header gives them.</summary>
internal static class Wav
{
    private const int Extensible = 0xFFFE;
    private const int MostTagBytes = 4096;
    private const int LeastBytesASecond = 1000;

    public static AudioLength Measure(ReadOnlySpan<byte> file)
    {
        double? bytesASecond = null;
        var chunk = file.From(8).StartsWith("WAVE"u8) ? file[12..] : throw Bytes.OtherCodec;
        while (!chunk.StartsWith("data"u8))
        {
            var size = chunk.LittleEndian(4, 4);
            if (chunk.StartsWith("fmt "u8))
            {
                bytesASecond = bytesASecond is null ? BytesASecond(chunk[8..].UpTo(size)) : throw Bytes.Damaged;
            }

            chunk = chunk.From(8 + size + (size & 1));
        }

        var samples = chunk.From(8);
        if (HiddenFrames.AreIn(samples))
        {
            throw Bytes.OtherCodec;
        }

        var rate = bytesASecond ?? throw Bytes.Damaged;
        var after = samples.From(chunk.LittleEndian(4, 4));
        var endsInTags = after.Length <= MostTagBytes && (after.StartsWith("LIST"u8) || after.StartsWith("id3 "u8));
        return new((samples.Length - (endsInTags ? after.Length : 0)) / rate, samples.Length / rate);
    }

    /// <summary>The header says it in three ways. The slowest counts.</summary>
    private static long BytesASecond(ReadOnlySpan<byte> format)
    {
        var tag = format.LittleEndian(0, 2);
        var bits = tag == Extensible && format.LittleEndian(18, 2) is > 0 and var valid ? valid : long.MaxValue;
        var sampleBytes = (tag == Extensible ? format.LittleEndian(24, 4) : tag) switch
        {
            // Whole numbers and floats; then A-law and µ-law.
            1 or 3 => (Math.Min(bits, format.LittleEndian(14, 2)) + 7) / 8,
            6 or 7 => 1,
            _ => throw Bytes.OtherCodec,
        };
        var rate = format.LittleEndian(4, 4);
        var least = rate * format.LittleEndian(2, 2) * sampleBytes;
        foreach (var stated in (ReadOnlySpan<long>)[format.LittleEndian(8, 4), rate * format.LittleEndian(12, 2)])
        {
            least = stated > 0 ? Math.Min(least, stated) : least;
        }

        return least >= LeastBytesASecond ? least : throw Bytes.Damaged;
    }
}
