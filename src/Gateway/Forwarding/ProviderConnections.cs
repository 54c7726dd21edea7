using System.Net;
using System.Net.Sockets;
using System.Reflection;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Ledger.Networking;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Carries YARP's requests to providers, and sends again what no model can have handled. YARP's own body can be read only once, so
/// the body is added here.
/// </summary>
internal sealed class ProviderConnections(Outbound outbound, TimeProvider time) : HttpMessageHandler
{
    public static readonly HttpRequestOptionsKey<Grant> GrantKey = new(nameof(Grant));

    /// <summary>Each is up to four tries of .NET's own.</summary>
    private const int MostTries = 6;

    /// <summary>A server that had closed a connection before the request came shows it within a round trip.</summary>
    private static readonly TimeSpan AtOnce = TimeSpan.FromSeconds(1);

    /// <summary>Well below the two minutes after which some NATs forget a quiet connection.</summary>
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(30);

    /// <summary>Only here does .NET say whether a GOAWAY left a stream out, once it has run out of tries itself.</summary>
    private static readonly PropertyInfo? AllowRetry = typeof(HttpRequestException).GetProperty(
        "AllowRetry",
        BindingFlags.Instance | BindingFlags.NonPublic
    );

    // Connections are replaced after ten minutes, so that a change in DNS is noticed.
    private readonly HttpMessageInvoker _pooled = Connections(TimeSpan.FromMinutes(10), outbound, time);

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        request.Options.TryGetValue(GrantKey, out var grant);
        request.Content = new Content(grant!);
        var goesAlone = false;
        for (var tries = 1; ; tries++)
        {
            // A pool would put other requests on the new connection too. Disposing one lets a running reply finish.
            using var own = goesAlone ? Connections(TimeSpan.Zero, outbound, time) : null;
            var attempt = Attempt.Current.Value = new();
            try
            {
                return await (own ?? _pooled).SendAsync(request, cancellationToken);
            }
            catch (HttpRequestException failure)
            {
                var wasClosed =
                    attempt is { ConnectionWasReused: true, GotBytes: false }
                    && (!grant!.WasSent || time.GetElapsedTime(attempt.LastWriteAt) < AtOnce);
                var wasRefused = $"{AllowRetry?.GetValue(failure)}" == "RetryOnConnectionFailure";
                grant!.WasSent &= !(wasClosed || wasRefused || NeverConnected(failure));
                if (!(wasClosed || wasRefused) || tries == MostTries)
                {
                    throw;
                }

                goesAlone = wasClosed || tries > 1;
                await Task.Delay(
                    TimeSpan.FromMilliseconds(wasClosed ? 0 : Random.Shared.Next(25 << tries)),
                    time,
                    cancellationToken
                );
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        _pooled.Dispose();
        base.Dispose(disposing);
    }

    private static bool NeverConnected(HttpRequestException failure) =>
        failure.HttpRequestError
            is HttpRequestError.NameResolutionError
                or HttpRequestError.ConnectionError
                or HttpRequestError.SecureConnectionError
                or HttpRequestError.ProxyTunnelError;

    private static HttpMessageInvoker Connections(TimeSpan life, Outbound outbound, TimeProvider time)
    {
        var handler = outbound.Handler();
        handler.EnableMultipleHttp2Connections = true;
        handler.ConnectTimeout = TimeSpan.FromSeconds(15);
        handler.ConnectCallback = ConnectAsync;
        handler.KeepAlivePingDelay = KeepAlive;
        handler.KeepAlivePingTimeout = KeepAlive * 2;
        handler.KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests;
        handler.PooledConnectionLifetime = life;
        handler.PlaintextStreamFilter = (connection, _) =>
            new(
                connection.NegotiatedHttpVersion.Major == 1
                && connection.InitialRequestMessage.Method != HttpMethod.Connect
                    ? new WatchedConnection(connection.PlaintextStream, time)
                    : connection.PlaintextStream
            );

        // No caller's trace headers go to the provider.
        handler.ActivityHeadersPropagator = null;
        return new(handler);
    }

    private static async ValueTask<Stream> ConnectAsync(
        SocketsHttpConnectionContext connection,
        CancellationToken cancellation
    )
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(
                SocketOptionLevel.Tcp,
                SocketOptionName.TcpKeepAliveTime,
                (int)KeepAlive.TotalSeconds
            );
            socket.SetSocketOption(
                SocketOptionLevel.Tcp,
                SocketOptionName.TcpKeepAliveInterval,
                (int)KeepAlive.TotalSeconds
            );
            await socket.ConnectAsync(connection.DnsEndPoint, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private sealed class Content : HttpContent
    {
        private readonly Grant _grant;
        private readonly OutgoingBody _body;

        public Content(Grant grant)
        {
            _grant = grant;
            _body = grant.Request.Write(grant.Sending);
            Headers.TryAddWithoutValidation("Content-Type", _body.ContentType);
        }

        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, default);

        protected override async Task SerializeToStreamAsync(
            Stream stream,
            TransportContext? context,
            CancellationToken cancellationToken
        )
        {
            var (place, replacement) = _body.Replaced;
            if (replacement.Length > 0)
            {
                await _grant.Request.Body.WriteToAsync(stream, ..place.Start, cancellationToken);
                await stream.WriteAsync(replacement, cancellationToken);
            }

            await _grant.Request.Body.WriteToAsync(stream, place.End.._body.KeptLength, cancellationToken);

            // Until now the provider has had no whole request.
            _grant.WasSent = true;
            await stream.WriteAsync(_body.End, cancellationToken);
        }

        protected override bool TryComputeLength(out long length)
        {
            var (place, replacement) = _body.Replaced;
            length = _body.KeptLength - (place.End.Value - place.Start.Value) + replacement.Length + _body.End.Length;
            return true;
        }
    }
}
