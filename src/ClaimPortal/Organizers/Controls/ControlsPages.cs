using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Alerts;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Shared;
using Minter.Ledger.TopUps;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <param name="RoomCode">Null where attendees sign in instead.</param>
/// <param name="Estimates">What the workshop is charged for lost nodes, until it is reviewed.</param>
/// <param name="WantedCap">What was typed before a fresh sign-in was asked for.</param>
public sealed record ControlsView(
    ClaimStanding Standing,
    string? RoomCode,
    Done? Done,
    Complaint? Complaint,
    IReadOnlyList<UsageRow> Estimates,
    IReadOnlyList<TopUpRow> TopUps,
    bool HasWebhook,
    long? WantedCap
);

internal sealed class ControlsPages(
    ClaimStandings standings,
    WorkshopOperations workshops,
    RoomCodeOperations codes,
    TopUpOperations topUps,
    SignInSettings signIn,
    LostNodeBook lostNodes,
    Webhook webhook,
    AlertOutbox alerts
)
{
    public async Task<IResult> ShowAsync(AdminVisit visit, Complaint? complaint = null, int? status = null)
    {
        var workshop = visit.Workshop;
        var view = new ControlsView(
            await standings.ReadAsync(workshop),
            signIn.OffersRoomCode ? (await codes.ReadAsync(workshop)).Code : null,
            visit.Done,
            complaint,
            await lostNodes.EstimatesAsync(workshop.Slug),
            await topUps.UndoableAsync(workshop),
            webhook.IsSet,
            Numbers.Dollars(visit.Text("cap")) is { Error: null } cap ? cap.Value : null
        );
        return Page.Show<ControlsPage, ControlsView>(view, status);
    }

    public async Task<IResult> CorrectEstimateAsync(AdminVisit visit) =>
        Back(
            visit,
            Numbers.Dollars(visit.Form["amount"].ToString().Trim()) is not { Error: null } amount ? Done.BadEstimate
                : await lostNodes.CorrectAsync(visit.Workshop.Slug, visit.Id, amount.Value, visit.Admin.Actor)
                    ? Done.Saved
                : Done.Reviewed
        );

    public async Task<IResult> PauseAsync(AdminVisit visit)
    {
        await workshops.PauseAsync(visit.Workshop, visit.Form["paused"] == "yes", visit.Admin.Actor);
        return Results.Redirect(visit.Workshop.AdminUrl());
    }

    public async Task<IResult> ChangeCodeAsync(AdminVisit visit)
    {
        var code = visit.Form["code"].ToString().Trim() is { Length: > 0 } typed ? typed : null;
        if (code is not null && !RoomCodeOperations.IsAcceptable(code))
        {
            return Back(visit, Done.BadCode);
        }

        await codes.ChangeAsync(visit.Workshop, code, visit.Admin.Actor);
        return Back(visit, Done.CodeChanged);
    }

    public async Task<IResult> TestAlertAsync(AdminVisit visit) =>
        (webhook.IsSet ? await alerts.TestAsync(visit.Workshop) : webhook.Problem ?? "MINTER_WEBHOOK_URL is not set.")
            is { } failure
            ? await ShowAsync(
                visit,
                new($"The test did not arrive. {failure}", null),
                StatusCodes.Status424FailedDependency
            )
            : Back(visit, Done.AlertSent);

    private static IResult Back(AdminVisit visit, Done done) => visit.Back(visit.Workshop.ControlsUrl(), done);
}
