using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;
using Minter.Ledger;

namespace Minter.Gateway.Calls;

/// <summary>One request to <c>/v1</c>, and what is known of it so far.</summary>
internal sealed class GatewayCall(HttpContext http, string id, Dialect dialect, long startedAt)
{
    public const string IdHeader = "x-minter-request-id";

    public HttpContext Http => http;

    /// <summary>Also the id of its hold and its usage row.</summary>
    public string Id { get; private set; } = id;

    public Dialect Dialect => dialect;

    /// <summary>A timestamp of the <see cref="TimeProvider"/>.</summary>
    public long StartedAt => startedAt;

    /// <summary>Known once the key has been recognised.</summary>
    public KeyIdentity? Key { get; set; }

    /// <summary>Present only while somebody collects traces.</summary>
    public Activity? Span { get; set; }

    /// <summary>Known once the body has been read.</summary>
    public Caller? Caller { get; set; }

    public TimeSpan Waited { get; set; }

    /// <summary>The highest output limit that the provider may still take, after it has found one too high.</summary>
    public long OutputCeiling { get; set; } = long.MaxValue;

    public int Lowerings { get; set; }

    /// <summary>A hold that is given back may reach the store late, so the next try must not have the same id.</summary>
    public void Rename(DateTimeOffset now)
    {
        Id = SortableId.Next("req_", now);
        Span?.SetTag("minter.request.id", Id);
        if (!http.Response.HasStarted)
        {
            http.Response.Headers[IdHeader] = Id;
        }
    }

    /// <summary>The headers of every answer.</summary>
    public void WriteHeaders()
    {
        var headers = http.Response.Headers;
        headers[IdHeader] = Id;
        headers.CacheControl = "no-store";

        // Any page may call: the key is the only credential, and no cookie is read.
        if (http.Request.Headers.Origin.Count > 0)
        {
            headers.AccessControlAllowOrigin = "*";
            headers.AccessControlExposeHeaders = "*";
        }
    }
}
