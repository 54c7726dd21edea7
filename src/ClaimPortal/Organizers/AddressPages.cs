using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;

namespace Minter.ClaimPortal.Organizers;

/// <param name="Typed">What is set, or what was refused.</param>
public sealed record AddressView(string Given, bool IsFixed, string? Typed);

internal sealed class AddressPages(AddressOperations addresses, TimeProvider time)
{
    public const string Url = "/admin/address";

    public async Task<IResult> ShowAsync(AdminVisit visit, Refusal? refusal = null) =>
        Page.Show<AddressPage, AddressView>(
            new(
                visit.Origin,
                addresses.IsFixed,
                refusal is null ? await addresses.StatedAsync() : visit.Form["address"].ToString()),
            refusal?.Status
        );

    /// <summary>It decides where attendees send their keys and prompts, so a browser that was left open is not enough.</summary>
    public async Task<IResult> SetAsync(AdminVisit visit)
    {
        if (!visit.Admin.IsFresh(time.GetUtcNow()))
        {
            return Results.Redirect(AdminSession.SignInUrl(Url));
        }

        try
        {
            await addresses.SetAsync(visit.Form["address"].ToString().Trim(), visit.Admin.Actor);
            return visit.Back(Url, Feedback.Done("Saved."));
        }
        catch (RefusedException refused)
        {
            return await ShowAsync(visit, refused.Refusal);
        }
    }
}
