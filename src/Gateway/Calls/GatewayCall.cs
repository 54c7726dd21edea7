using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;
using Minter.Ledger;

namespace Minter.Gateway.Calls;

/// <summary>One request to <c>/v1</c>, and what is known of it so far.</summary>
internal sealed class GatewayCall(HttpContext http, string id, Dialect dialect, long startedAt)
{
    public HttpContext Http => http;

    public string Id => id;

    public Dialect Dialect => dialect;

    /// <summary>A timestamp of the <see cref="TimeProvider"/>.</summary>
    public long StartedAt => startedAt;

    /// <summary>Known once the key has been recognised.</summary>
    public KeyIdentity? Key { get; set; }

    /// <summary>Present only while somebody collects traces.</summary>
    public Activity? Span { get; set; }

    /// <summary>The headers of every answer.</summary>
    public void WriteHeaders()
    {
        var headers = http.Response.Headers;
        headers["x-minter-request-id"] = id;
        headers.CacheControl = "no-store";

        // Any page may call: the key is the only credential, and no cookie is read.
        if (http.Request.Headers.Origin.Count > 0)
        {
            headers.AccessControlAllowOrigin = "*";
            headers.AccessControlExposeHeaders = "*";
        }
    }
}
