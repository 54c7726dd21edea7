using System.Buffers.Binary;

namespace Minter.Tests.Support;

/// <summary>Three seconds of audio in each container, which <c>scripts/make-recordings</c> has ffmpeg write.</summary>
public static class Recordings
{
    public static IReadOnlyList<string> Names { get; } =
    [.. typeof(Recordings).Assembly.GetManifestResourceNames().Order()];

    public static byte[] Named(string name)
    {
        using var stream = typeof(Recordings).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Silence of any length, at 4,000 bytes a second.</summary>
    public static byte[] Wav(double seconds)
    {
        byte[] file = [.. Named("pcm.wav")[..44], .. Enumerable.Repeat((byte)128, (int)(seconds * 4000))];
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(4), file.Length - 8);
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(40), file.Length - 44);
        return file;
    }

    /// <param name="settings">Each as <c>NAME=VALUE</c>.</param>
    public static MultipartFormDataContent Form(byte[] file, params string[] settings)
    {
        var form = new MultipartFormDataContent("edge") { { new ByteArrayContent(file), "file", "talk.wav" } };
        foreach (var setting in settings.Select(setting => setting.Split('=', 2)))
        {
            form.Add(new StringContent(setting[1]), setting[0]);
        }

        return form;
    }
}
