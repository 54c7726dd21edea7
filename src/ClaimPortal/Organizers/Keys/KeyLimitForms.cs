using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <summary>The forms that change what one key may spend. Each names the person and the amount, and offers an undo.</summary>
internal sealed class KeyLimitForms(
    KeyPages pages,
    KeyOperations operations,
    EstimateOperations estimates,
    AskOperations asks,
    GroupOperations groups,
    Effects effects
)
{
    public Task<IResult> SaveAsync(AdminVisit visit) => pages.ActAsync(visit, async report =>
        {
            var workshop = visit.Workshop;
            var form = KeyForm.Of(visit.Form);
            var fields = form.ForChange();
            if (fields.Describe() is not { Length: > 0 } changes)
            {
                return Feedback.Unchanged("The form is as it was.");
            }

            var overtaken = form.Overtaken(KeyForm.Of(report.Key, workshop));
            if (visit.Question("Yes, save", [.. overtaken, .. await EffectsAsync(report, fields)]) is { } question)
            {
                return question;
            }

            var isNewGroup =
                fields.Group is { Value: { } group } && (await groups.ListAsync(workshop, [group])).Count == 0;
            var key = await operations.ChangeAsync(workshop, visit.Id, fields, visit.Admin.Actor);
            var saved = Feedback.Done($"Saved for {key.Name}: {changes}.{(isNewGroup ? " That group is new." : "")}");
            return fields.Limit is null || key.LimitUnder(workshop.BudgetNanos) == report.Status.LimitNanos
                ? saved
                : saved with
                {
                    Button = new(
                        "Undo the limit",
                        workshop.AdminKeyUrl(key.Id),
                        KeyForm.Reverse(report.Key, key, workshop)
                    ),
                };
        });

    public Task<IResult> TopUpAsync(AdminVisit visit) =>
        pages.ActAsync(
            visit,
            async report =>
            {
                var workshop = visit.Workshop;
                var name = report.Key.Name;
                var raise = FormValues.RaiseIn(visit.Form);
                var nanos = raise.Nanos;
                var slip = Effects.OfTopUp(nanos, workshop.BudgetNanos ?? report.Status.LimitNanos);
                if (visit.Question($"Yes, add {Nanos.FormatExact(nanos)}", slip) is { } question)
                {
                    return question with
                    {
                        Lines = [$"{name} would get {Nanos.FormatExact(nanos)}.", .. question.Lines],
                    };
                }

                var shown = FormValues.Dollars("amount", visit.Form[$"{FormValues.Was}limit_usd"]);
                return await operations.TopUpAsync(workshop, visit.Id, raise, shown, visit.Admin.Actor) is { } topUp
                    ? Feedback
                        .Done(
                            $"Added {Nanos.FormatExact(nanos)} for {name}{Wording.Lasts(report.Status.Reset, raise.IsForEveryPeriod)}."
                        )
                        .WithUndo(workshop.UndoUrl(topUp.Id), ("key", visit.Id))
                    : Feedback.Unchanged(
                        $"The limit of {name} has changed since your page showed it, perhaps by the same top-up."
                    );
            },
            isToHelp: true
        );

    public Task<IResult> DeclineAsync(AdminVisit visit) =>
        pages.ActAsync(visit, async report =>
            await asks.DeclineAsync(visit.Workshop, visit.Id, visit.Admin.Actor)
                ? Feedback.Done($"The key page of {report.Key.Name} now says that you cannot add more.")
                : Feedback.Unchanged($"{report.Key.Name} is not asking for more.")
        );

    public Task<IResult> GiveBackAsync(AdminVisit visit) =>
        pages.ActAsync(
            visit,
            async _ =>
            {
                var request = Wording.Line(visit.Form["request"], 100);
                return await estimates.GiveBackAsync(visit.Workshop, visit.Id, request, visit.Admin.Actor) is { } given
                    ? Feedback
                        .Done($"Gave {Nanos.Format(given.Nanos)} back to {Whom(given)}.")
                        .WithUndo($"{visit.Workshop.AdminKeyUrl(visit.Id)}/give-back/undo", ("request", request))
                    : Feedback.Unchanged("That charge has been given back already, or the key has refilled since.");
            },
            isToHelp: true
        );

    public Task<IResult> UndoGiveBackAsync(AdminVisit visit) =>
        pages.ActAsync(visit, async _ =>
            await estimates.UndoAsync(
                visit.Workshop,
                visit.Id,
                Wording.Line(visit.Form["request"], 100),
                visit.Admin.Actor
            )
                is { } taken
                ? Feedback.Done($"Charged {Nanos.Format(taken.Nanos)} again to {Whom(taken)}.")
                : Feedback.Unchanged("That has been undone already, or the limit has refilled or been set since.")
        );

    private static string Whom(GivenBack given) =>
        string.Join(
            " and ",
            new[] { given.Key?.Name, given.Group is null ? null : $"the group {given.Group}" }.OfType<string>()
        );

    private async Task<string?[]> EffectsAsync(KeyReport report, KeyFields fields)
    {
        var workshop = report.Workshop;
        var status = report.Status;
        var limit =
            fields.Limit is not { Value: var typed } ? status.LimitNanos
            : typed.FollowsBudget ? workshop.BudgetNanos
            : typed.Nanos;
        var group =
            fields.Group is not { Value: var name } ? status.Group
            : name is null ? null
            : (await groups.ListAsync(workshop, [name])).SingleOrDefault()?.Status;
        return
        [
            Effects.Tenfold(
                limit,
                status.LimitNanos,
                workshop.BudgetNanos,
                status.LimitNanos is > 0 ? "its limit" : "the budget"
            ),
            status is { TopUpNanos: > 0, ResetsAt: not null }
            && (
                fields.Limit is not null
                || (fields.Reset is { } reset && (reset.Value ?? workshop.BudgetReset) != status.Reset)
            )
                ? $"That ends this period's top-up of {Nanos.Format(status.TopUpNanos)}."
                : null,
            await groups.DoubtAsync(workshop, fields.Group?.Value),
            limit is null && status.LimitNanos is not null
                ? $"With no limit of its own, the key of {status.Key.Name} could spend all that is left under the cap."
                : null,
            fields.Disabled == true && !status.Key.Disabled
                ? $"The key of {status.Key.Name} would stop until you enable it."
                : null,
            await effects.StopsAsync(
                workshop,
                "for lack of money",
                key => key with { LimitNanos = limit, Group = group },
                report.Key.Id
            ),
        ];
    }
}
