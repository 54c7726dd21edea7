using System.Buffers;
using System.Runtime.InteropServices;

namespace Minter.Gateway.Reading;

/// <summary>
/// Memory outside the collector's heap, which grows without a copy and is free the moment it is disposed. A pool would keep large
/// arrays that nobody counts, and the collector would free them too late.
/// </summary>
internal sealed unsafe class NativeBytes : MemoryManager<byte>
{
    private byte* _start;
    private int _length;

    /// <summary>No earlier span or memory may be used afterwards.</summary>
    public void GrowTo(int length)
    {
        _start = (byte*)NativeMemory.Realloc(_start, (nuint)length);
        _length = length;
    }

    public override Span<byte> GetSpan() => new(_start, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex);

    public override void Unpin() { }

    protected override void Dispose(bool disposing)
    {
        NativeMemory.Free(_start);
        _start = null;
        _length = 0;
    }
}
