using System.Buffers;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.Hosting;

/// <summary>How many connections may queue, and how much memory each gets.</summary>
internal static class Connections
{
    private static readonly bool HasLargeHeap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >= 1 << 30;

    public static IWebHostBuilder LimitConnections(this IWebHostBuilder host)
    {
        host.UseSockets(sockets =>
        {
            // Waiting first saves an idle connection its block, and costs an agent's request another system call for each block.
            sockets.WaitForDataBeforeAllocatingBuffer = false;

            // What is read ahead of an upload that waits for memory. The default is 1 MB for each.
            sockets.MaxReadBufferSize = (HasLargeHeap ? 64 : 16) << 10;

            // A batch opens a connection for each row at once, and the system may reset those that it has no room to queue.
            sockets.Backlog = 4096;
        });
        return HasLargeHeap
            ? host.ConfigureServices(services => services.AddSingleton<IMemoryPoolFactory<byte>, LargeBlocks>())
            : host;
    }

    /// <summary>Kestrel reads one block with each system call, and its own are 4 KB, so an agent's turn would take fifty.</summary>
    private sealed class LargeBlocks : MemoryPool<byte>, IMemoryPoolFactory<byte>
    {
        public override int MaxBufferSize => 16 << 10;

        public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

        public override IMemoryOwner<byte> Rent(int minBufferSize = -1) => Shared.Rent(MaxBufferSize);

        protected override void Dispose(bool disposing) { }
    }
}
