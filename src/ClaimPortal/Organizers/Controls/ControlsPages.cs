using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Alerts;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Shared;
using Minter.Ledger.TopUps;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <param name="RoomCode">Null where attendees sign in instead.</param>
/// <param name="Estimates">What the workshop is charged for lost nodes, until it is reviewed.</param>
public sealed record ControlsView(
    ClaimStanding Standing,
    string? RoomCode,
    IReadOnlyList<UsageRow> Estimates,
    IReadOnlyList<TopUpRow> TopUps,
    bool HasWebhook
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
    public async Task<IResult> ShowAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var view = new ControlsView(
            await standings.ReadAsync(workshop),
            signIn.OffersRoomCode ? (await codes.ReadAsync(workshop)).Code : null,
            await lostNodes.EstimatesAsync(workshop.Slug),
            await topUps.UndoableAsync(workshop),
            webhook.IsSet
        );
        return Page.Show<ControlsPage, ControlsView>(view, visit.Status);
    }

    public Task<IResult> ActAsync(
        AdminVisit visit,
        Func<Task<Feedback>> act,
        IReadOnlyDictionary<string, string>? labels = null
    ) => visit.ActAsync(visit.Workshop.ControlsUrl(), () => ShowAsync(visit), act, labels);

    public Task<IResult> CorrectEstimateAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            var nanos = FormValues.Dollars("missing", visit.Form["amount"])
                ?? throw Refused.BadRequest("Type an amount, as in 1.50.");
            return await lostNodes.CorrectAsync(visit.Workshop.Slug, visit.Id, nanos, visit.Admin.Actor)
                ? Feedback.Done($"The lost node is charged {Nanos.FormatExact(nanos)}.")
                : Feedback.Unchanged("That estimate has been corrected already.");
        });

    public async Task<IResult> PauseAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var isPaused = visit.Form["paused"] == "yes";
        var what = workshop.Can.Disable ? workshop.Name : "claims";
        await workshops.PauseAsync(workshop, isPaused, visit.Admin.Actor);
        return visit.Back(
            workshop.AdminUrl(),
            isPaused ? Feedback.Done($"You paused {what}.")
                : workshop.IsActive ? Feedback.Done($"You resumed {what}.")
                : Feedback
                    .Done("You ended the pause.")
                    .But("The workshop file still says is_active: false, which stops every call.")
        );
    }

    public Task<IResult> ChangeCodeAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            var typed = visit.Form["code"].ToString().Trim() is { Length: > 0 } text ? text : null;
            if (typed is not null && !RoomCodeOperations.IsAcceptable(typed))
            {
                throw Refused.BadRequest(
                    $"A room code has {RoomCodeOperations.MinLength} to {RoomCodeOperations.MaxLength} letters from A to Z and digits, "
                        + "with dashes or spaces if you like.",
                    "code"
                );
            }

            var (code, isChanged) = await codes.ChangeAsync(
                visit.Workshop,
                typed,
                visit.Form["was.code"],
                visit.Admin.Actor
            );
            return isChanged
                ? Feedback.Done(
                    $"The room code has changed to {code}. The old code and the old QR code no longer work."
                )
                : Feedback.Unchanged($"The room code has changed since your page showed it, and is now {code}.");
        });

    public Task<IResult> TestAlertAsync(AdminVisit visit) =>
        ActAsync(visit, async () =>
            (
                webhook.IsSet
                    ? await alerts.TestAsync(visit.Workshop)
                    : webhook.Problem ?? "MINTER_WEBHOOK_URL is not set."
            )
                is { } failure
                ? Feedback.Failure(StatusCodes.Status424FailedDependency, $"The test did not arrive. {failure}")
                : Feedback.Done("The webhook has taken the test. See that it shows in your channel.")
        );
}
