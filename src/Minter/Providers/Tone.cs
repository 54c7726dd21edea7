namespace Minter.Providers;

/// <summary>A soft hum, for where audio is needed and its content does not matter.</summary>
internal static class Tone
{
    public const int HeaderBytes = 44;

    private const int Rate = 24_000;

    /// <summary>One channel of 16-bit samples.</summary>
    public static byte[] Wav(double seconds)
    {
        var samples = (int)(seconds * Rate);
        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        writer.Write("RIFF"u8);
        writer.Write(HeaderBytes - 8 + (2 * samples));
        writer.Write("WAVEfmt \u0010\0\0\0\u0001\0\u0001\0"u8);
        writer.Write(Rate);
        writer.Write(2 * Rate);
        writer.Write("\u0002\0\u0010\0data"u8);
        writer.Write(2 * samples);
        for (var index = 0; index < samples; index++)
        {
            writer.Write((short)(3000 * Math.Sin(Math.PI * index / samples) * Math.Sin(Math.Tau * 330 * index / Rate)));
        }

        return file.ToArray();
    }
}
