using System.Net;
using System.Net.Sockets;

namespace Minter.Tests.Support;

/// <summary>Stands before a server on loopback, and on request delivers a command but loses its reply with the connection.</summary>
public sealed class LossyProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    private byte[]? _doomed;
    private int _lostReplies;

    public LossyProxy(int serverPort)
    {
        ServerPort = serverPort;
        _listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Applies to new connections only, as a name that is pointed at another server does.</summary>
    public int ServerPort { get; set; }

    public int LostReplies => _lostReplies;

    /// <summary>While set, every connection ends at its next command.</summary>
    public bool IsCut { get; set; }

    /// <summary>Applies to the next command that holds this text.</summary>
    public void LoseReplyTo(string text) => _doomed = System.Text.Encoding.UTF8.GetBytes(text);

    public void Dispose() => _listener.Dispose();

    private static async Task PumpAsync(Socket from, Socket to, Func<ReadOnlyMemory<byte>, bool> passes)
    {
        var buffer = new byte[64 * 1024];
        while (await from.ReceiveAsync(buffer.AsMemory()) is > 0 and var count && passes(buffer.AsMemory(0, count)))
        {
            await to.SendAsync(buffer.AsMemory(0, count));
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptSocketAsync());
        }
    }

    private async Task RelayAsync(Socket accepted)
    {
        using Socket client = accepted,
            server = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, ServerPort);
        var losesReply = false;
        await Task.WhenAny(PumpAsync(client, server, command =>
            {
                if (
                    _doomed is { } text
                    && command.Span.IndexOf(text) >= 0
                    && Interlocked.Exchange(ref _doomed, null) is not null
                )
                {
                    Volatile.Write(ref losesReply, true);
                    Interlocked.Increment(ref _lostReplies);
                }

                return !IsCut;
            }), PumpAsync(server, client, _ => !Volatile.Read(ref losesReply)));
    }
}
