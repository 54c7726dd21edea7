using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Web;

/// <summary>Where attendees reach Minter.</summary>
internal sealed class PublicAddress(PortalOptions options)
{
    /// <summary>Null where each request's own is taken.</summary>
    public string? Stated => options.PublicUrl;

    public string Of(HttpRequest request) => Stated ?? request.Origin();
}
