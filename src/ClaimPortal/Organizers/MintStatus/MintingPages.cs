using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Minting.Worker;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Organizers.MintStatus;

public sealed record MintingView(ClaimStanding Standing, MintOverview Overview);

/// <summary>The organizer's view of the provider. The page shows how things stand, so its forms need no message of their own.</summary>
internal sealed class MintingPages(MintReports reports, ClaimStandings standings, MintWaits waits, StrayBook strays)
{
    public async Task<IResult> ShowAsync(AdminVisit visit) =>
        await reports.OverviewAsync(visit.Workshop) is { } overview
            ? Page.Show<MintingPage, MintingView>(new(await standings.ReadAsync(visit.Workshop), overview))
            : InGatewayMode(visit);

    public Task<IResult> SyncAsync(AdminVisit visit) => ThenBackAsync(visit, waits.SyncAsync);

    public Task<IResult> RetryAsync(AdminVisit visit) => ThenBackAsync(visit, waits.RetryAsync);

    public Task<IResult> DismissAsync(AdminVisit visit) => ThenBackAsync(visit, strays.DismissAsync);

    private static IResult InGatewayMode(AdminVisit visit) =>
        Page.Message(
            StatusCodes.Status404NotFound,
            "This workshop is not in mint mode",
            "Its keys are Minter's own, so there is nothing to do at the provider.",
            visit.Workshop.AdminUrl(),
            "Open its dashboard"
        );

    private static async Task<IResult> ThenBackAsync(AdminVisit visit, Func<Workshop, string, Task> act)
    {
        if (visit.Workshop.Can.MakeSecrets)
        {
            return InGatewayMode(visit);
        }

        await act(visit.Workshop, visit.Admin.Actor);
        return Results.Redirect($"{visit.Workshop.AdminUrl()}/minting");
    }
}
