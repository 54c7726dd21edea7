namespace Minter.Gateway.Metering;

/// <summary>Meters a reply as it passes, and says which bytes can go on to the caller.</summary>
internal abstract class ReplyMeter : IDisposable
{
    /// <summary>No more of a reply than this waits in a meter.</summary>
    public const int MaxKeptBytes = 64 * 1024;

    /// <summary>Whether it is events.</summary>
    public virtual bool IsStream => false;

    /// <summary>Whether the caller has been given the beginning of an event, or of a plain reply, without its end.</summary>
    public bool IsMidway { get; protected set; }

    /// <summary>Whether a plain reply is complete, or a stream stands between two events.</summary>
    public abstract bool IsWhole { get; }

    /// <summary>False for a reply that has nothing of the format in it, such as a proxy's page.</summary>
    public bool HasDocument { get; protected set; }

    /// <summary>The bytes that have come.</summary>
    public long Length { get; protected set; }

    /// <summary>Whether it is only what providers send to keep a connection open: white space, or comments.</summary>
    public bool IsFiller { get; protected set; } = true;

    /// <summary>What can go on to the caller now.</summary>
    public abstract ReadOnlyMemory<byte> Ready { get; }

    public abstract void Feed(ReadOnlySpan<byte> bytes);

    /// <summary>Call it when the provider's reply has ended in good order.</summary>
    public abstract void End();

    /// <summary>Call it once <see cref="Ready"/> has been sent.</summary>
    public abstract void Advance();

    public abstract void Dispose();
}
