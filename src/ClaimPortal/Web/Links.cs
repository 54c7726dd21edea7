using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Web;

/// <summary>Addresses that several features point to.</summary>
internal static class Links
{
    public static string ClaimUrl(this Workshop workshop) => $"/w/{workshop.Slug}";

    public static string KeyUrl(this Workshop workshop) => KeyUrl(workshop.Slug);

    public static string KeyUrl(string slug) => $"/w/{slug}/key";

    public static string AdminUrl(this Workshop workshop) => $"/admin/w/{workshop.Slug}";

    public static string ControlsUrl(this Workshop workshop) => $"{workshop.AdminUrl()}/controls";

    /// <summary>The dashboard's table, narrowed to the people in one state.</summary>
    public static string PeopleUrl(this Workshop workshop, string show) =>
        $"{workshop.AdminUrl()}?show={Uri.EscapeDataString(show)}#attendees";

    public static string AdminKeyUrl(this Workshop workshop, string keyId) =>
        $"/admin/w/{workshop.Slug}/keys/{Uri.EscapeDataString(keyId)}";

    public static string UndoUrl(this Workshop workshop, string topUpId) =>
        $"{workshop.AdminUrl()}/top-ups/{Uri.EscapeDataString(topUpId)}/undo";

    /// <summary>What an SDK is given with a key of this workshop.</summary>
    public static string BaseUrl(this Workshop workshop, string origin) =>
        workshop.Can.MeterCalls ? $"{origin}/v1" : workshop.Upstream.BaseUrl;

    /// <summary>Where attendees reach Minter, with any path.</summary>
    public static string Origin(this HttpRequest request) => PublicAddress.Of(request.HttpContext).Given;

    /// <summary>As people should type it. Browsers try https first, so a plain address keeps its scheme.</summary>
    public static string Typed(string url) => url.Replace("https://", "", StringComparison.Ordinal);

    /// <summary>The address if it stays on this site, else the fallback.</summary>
    public static string LocalOr(string? url, string fallback) =>
        url is ['/', not ('/' or '\\'), ..] && url.All(letter => letter is > ' ' and <= '~') ? url : fallback;
}
