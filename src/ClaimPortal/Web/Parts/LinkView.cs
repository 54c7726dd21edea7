using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;

namespace Minter.ClaimPortal.Web.Parts;

public sealed record LinkView(DeviceLink Link, string Origin, string BackUrl)
{
    /// <summary>Without a link, it goes back.</summary>
    internal static IResult Show(DeviceLink? link, string origin, string backUrl) =>
        link is null ? Results.Redirect(backUrl) : Page.Show<LinkPage, LinkView>(new(link, origin, backUrl));
}
