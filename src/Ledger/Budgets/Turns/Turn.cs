using System.Runtime.InteropServices;

namespace Minter.Ledger.Turns;

/// <summary>An answered request of a conversation: the input tokens that the provider reported, and hashes of its prompt.</summary>
public sealed class Turn
{
    private const int HeadSize = 2 * sizeof(long);

    public Turn(long tokens, DateTimeOffset at, ReadOnlySpan<UInt128> marks) =>
        Packed = [
            .. MemoryMarshal.AsBytes<long>([tokens, at.ToUnixTimeMilliseconds()]),
            .. MemoryMarshal.AsBytes(marks),
        ];

    internal Turn(byte[] packed) => Packed = packed;

    public long Tokens => BitConverter.ToInt64(Packed);

    public DateTimeOffset At => DateTimeOffset.FromUnixTimeMilliseconds(BitConverter.ToInt64(Packed, sizeof(long)));

    /// <summary>Each stands for the start of a list in the prompt. The first is that of all the messages.</summary>
    public ReadOnlySpan<UInt128> Marks => MemoryMarshal.Cast<byte, UInt128>(Packed.AsSpan(HeadSize));

    internal byte[] Packed { get; }
}
