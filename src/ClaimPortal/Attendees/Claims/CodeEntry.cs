using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Attendees.Devices;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <summary>The home page's one box, which takes a room code or the code of another device.</summary>
internal sealed class CodeEntry(
    DeviceLinks links,
    RoomCodeClaims roomCodes,
    ClaimPages pages,
    WorkshopCatalog catalog,
    SignInSettings signIn,
    TimeProvider time
)
{
    public async Task<IResult> SubmitAsync(Browser browser, string code)
    {
        if (await links.UseAsync(code, browser, mayReplace: false) is { } use)
        {
            return LinkEndpoints.Follow(use, code);
        }

        try
        {
            // Organizers can choose codes, so an ended workshop may have the same one. Running workshops win.
            var found = await roomCodes.FindAsync(signIn.OffersRoomCode ? catalog.All : [], code, browser.Hash);
            var running = found.FindAll(room =>
                room.Workshop.IsActive && !(ClaimStandings.ClosesAt(room.Workshop) <= time.GetUtcNow())
            );
            return (running.Count > 0 ? running : found) switch
            {
                [var (workshop, pass)] => Results.Redirect($"{workshop.ClaimUrl()}?pass={pass}"),
                [] => await RefuseAsync(
                    new(
                        403,
                        RefusalCodes.WrongRoomCode,
                        "That code is mistyped, used or expired. Case and dashes do not matter."
                    )
                ),
                _ => await RefuseAsync(
                    new(409, RefusalCodes.WrongRoomCode, "Several workshops have that code. Pick yours below.")
                ),
            };
        }
        catch (RefusedException refused)
        {
            return await RefuseAsync(refused.Refusal);
        }

        Task<IResult> RefuseAsync(Refusal refusal) => pages.HomeAsync(browser, code, refusal);
    }
}
