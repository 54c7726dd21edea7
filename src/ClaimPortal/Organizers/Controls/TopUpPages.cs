using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <param name="Periods">How many periods of the budgets are left, with this one. Null for no end.</param>
/// <param name="IsSoonAfter">Whether another top-up of all keys was made minutes ago.</param>
public sealed record TopUpView(ClaimStanding Standing, TopUpPreview Preview, bool IsSoonAfter, long? Periods);

/// <summary>"Top up all": what it comes to, and doing it. And undoing any top-up.</summary>
internal sealed class TopUpPages(
    TopUpOperations operations,
    ClaimStandings standings,
    Effects effects,
    ControlsPages controls,
    TimeProvider time
)
{
    private const string NoLimits = "No key has a limit to raise.";

    public async Task<IResult> PreviewAsync(AdminVisit visit)
    {
        try
        {
            var preview = await operations.PreviewAsync(visit.Workshop, FormValues.RaiseIn(visit.Form));
            var now = time.GetUtcNow();
            var isSoonAfter = preview.Latest?.At > now.AddMinutes(-10);
            var periods = (visit.Workshop with { ClaimsOpenAt = now }).CountPeriods(visit.Workshop.BudgetReset, now);
            return preview.Keys == 0
                ? visit.Back(visit.Workshop.ControlsUrl(), Feedback.Unchanged(NoLimits))
                : Page.Show<TopUpPage, TopUpView>(
                    new(await standings.ReadAsync(visit.Workshop), preview, isSoonAfter, periods)
                );
        }
        catch (RefusedException refused)
        {
            return await visit.ShowAgainAsync(Feedback.Of(refused.Refusal), () => controls.ShowAsync(visit));
        }
    }

    public Task<IResult> TopUpAsync(AdminVisit visit) => controls.ActAsync(visit, async () =>
        {
            var workshop = visit.Workshop;
            var form = visit.Form;
            return await operations.TopUpAllAsync(
                workshop,
                FormValues.RaiseIn(form),
                form["id"].ToString(),
                form["was.latest"],
                visit.Admin.Actor
            ) switch
            {
                null => Feedback.Unchanged(
                    "Someone has topped up every key since you saw the total. It is listed below."
                ),
                { UndoneAt: not null } => Feedback.Unchanged("That top-up was made, and has been undone."),
                { Raised.Count: 0 } => Feedback.Unchanged(NoLimits),
                var topUp => Feedback
                    .Done(
                        $"Added {Nanos.FormatExact(topUp.Nanos)} each to {Wording.Count(topUp.Raised.Count, "key")}"
                            + $"{Wording.Lasts(workshop.BudgetReset, !topUp.EndsAtRefill)}."
                    )
                    .WithUndo(workshop.UndoUrl(topUp.Id))
                    .But(OnItsWay(workshop)),
            };
        });

    public Task<IResult> UndoAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var pageUrl = visit.Form["key"] is [{ } key] ? workshop.AdminKeyUrl(key) : workshop.ControlsUrl();
        return visit.ActAsync(
            pageUrl,
            () => controls.ShowAsync(visit),
            async () =>
            {
                var lowered = await operations.PreviewUndoAsync(workshop, visit.Id);
                var stops =
                    lowered.Count == 0
                        ? null
                        : await effects.StopsAsync(workshop, "for lack of money", status =>
                            status with
                            {
                                LimitNanos = status.LimitNanos - lowered.GetValueOrDefault(status.Key.Id),
                            }
                        );
                return visit.Question("Yes, undo", stops)
                    ?? (
                        await operations.UndoAsync(workshop, visit.Id, visit.Admin.Actor) is { } undone
                            ? Describe(undone, workshop.BudgetReset != ResetPeriod.Never).But(OnItsWay(workshop))
                            : Feedback.Unchanged("That top-up has been undone already.")
                    );
            }
        );
    }

    private static string? OnItsWay(Workshop workshop) =>
        workshop.Can.MeterCalls
            ? null
            : "The change is on its way to the provider. The Minting page lists what has yet to arrive.";

    private static Feedback Describe(UndoneTopUp undone, bool refills)
    {
        var (topUp, lowered, skipped) = undone;
        var amount = Nanos.FormatExact(topUp.Nanos);
        var kept =
            skipped.Count == 0
                ? null
                : $"Skipped, because the limit was set{(topUp.EndsAtRefill && refills ? " or refilled" : "")} "
                    + $"after the top-up: {Effects.Names(skipped)}.";
        return lowered.Count == 0
            ? Feedback.Unchanged(kept ?? "Its keys are revoked.")
            : Feedback
                .Done(
                    $"Took {amount} back from {(lowered is [var only] ? only.Name : $"each of {Wording.Count(lowered.Count, "key")}")}. "
                        + "What was spent of it stays spent."
                )
                .But(kept);
    }
}
