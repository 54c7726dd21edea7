using System.Buffers;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Audio;

/// <summary>Passes on a reply that is not JSON.</summary>
/// <param name="passesAtOnce">Audio is played as it comes. Text waits for its end, unless it is too long.</param>
internal sealed class RawMeter(bool passesAtOnce) : ReplyMeter
{
    private readonly ArrayBufferWriter<byte> _waiting = new();
    private readonly ArrayBufferWriter<byte> _start = new();
    private bool _hasEnded;

    public ReadOnlySpan<byte> Start => _start.WrittenSpan;

    public override bool IsWhole => true;

    public override ReadOnlyMemory<byte> Ready => IsMidway || _hasEnded ? _waiting.WrittenMemory : default;

    public override void Feed(ReadOnlySpan<byte> bytes)
    {
        _waiting.Write(bytes);
        _start.Write(passesAtOnce ? bytes[..Math.Min(bytes.Length, MaxKeptBytes - _start.WrittenCount)] : default);
        Length += bytes.Length;
        IsMidway = passesAtOnce || Length > MaxKeptBytes;
        HasDocument = true;
        IsFiller = false;
    }

    public override void End() => _hasEnded = HasDocument = true;

    public override void Advance() => _waiting.ResetWrittenCount();

    public override void Dispose() { }
}
