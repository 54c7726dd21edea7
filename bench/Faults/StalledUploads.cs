using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Minter.Bench.Faults;

internal static class StalledUploads
{
    /// <summary>
    /// Four keys announce large bodies, send a part and go silent. True if a fifth key's large request is read
    /// meanwhile.
    /// </summary>
    public static async Task<bool> LeaveRoomAsync(ServedNode node, string[] secrets)
    {
        List<TcpClient> uploads = [];
        try
        {
            foreach (var secret in secrets[^5..^1])
            {
                uploads.Add(new());
                await uploads[^1].ConnectAsync(IPAddress.Loopback, new Uri(node.Url).Port);
                await uploads[^1]
                    .GetStream()
                    .WriteAsync(
                        Encoding.ASCII.GetBytes(
                            "POST /v1/chat/completions HTTP/1.1\r\nHost: minter\r\nAuthorization: "
                                + $"Bearer {secret}\r\nContent-Type: application/json\r\nContent-Length: "
                                + $"{32 << 20}\r\n\r\n{new string(' ', 1 << 20)}"
                        )
                    );
            }

            await Task.Delay(300);

            // Its model is refused only once its body has been read, so nothing is billed.
            using var client = node.Client(secrets[^1]);
            using var response = await client.ChatAsync($$"""{"model":"none","user":"{{new string('x', 100_000)}}"}""");
            return response.StatusCode != HttpStatusCode.TooManyRequests;
        }
        finally
        {
            uploads.ForEach(upload => upload.Dispose());
        }
    }
}
