using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <summary>Saves the event's form, after asking about what would stop people or looks like a slip.</summary>
internal sealed class AdjustPages(
    WorkshopOperations operations,
    ClaimStandings standings,
    Effects effects,
    ControlsPages controls,
    TimeProvider time
)
{
    public Task<IResult> AdjustAsync(AdminVisit visit) =>
        controls.ActAsync(visit, () => SaveAsync(visit), EventForm.Labels);

    private async Task<Feedback> SaveAsync(AdminVisit visit)
    {
        var changed = EventForm.Changed(visit.Form);
        var isFresh = visit.Admin.IsFresh(time.GetUtcNow());
        var fields = EventForm.Read(changed);
        var (before, wanted) = await operations.PreviewAsync(visit.Workshop, fields);
        List<string> concerns =
        [
            .. Overtaken(changed, before, wanted),
            .. (await EffectsAsync(before, wanted)).OfType<string>(),
        ];
        if (wanted.CapNanos > before.CapNanos && !isFresh)
        {
            return visit.SignInFirst([.. Describe(before, wanted), .. concerns], changed);
        }

        if (visit.Question("Yes, save", concerns) is { } question)
        {
            return question;
        }

        var after = await operations.AdjustAsync(visit.Workshop, fields, visit.Admin.Actor, isFresh);
        return Describe(before, after) is [_, ..] lines
            ? Feedback
                .Done(["Saved.", .. lines])
                .WithUndo($"{after.AdminUrl()}/adjust", EventForm.Reverse(before, after))
                .But(StillClosed(fields, after))
            : Feedback.Unchanged("The event has these values already.");
    }

    private static List<string> Describe(Workshop before, Workshop after) =>
        [
            .. WorkshopFields
                .Changes(before, after)
                .Select(change =>
                    change.Field != "notice" ? $"{EventForm.Labels[change.Field]}: {change.Before} → {change.After}"
                    : after.Notice is null ? "Notice: taken down"
                    : $"Notice: “{after.Notice}”"
                ),
        ];

    /// <summary>A page that is out of date must not overwrite what another organizer has set, unasked.</summary>
    private static IEnumerable<string> Overtaken(IFormCollection changed, Workshop before, Workshop wanted) =>
        from change in WorkshopFields.Changes(before, wanted)
        where changed[FormValues.Was + change.Field] is [{ } shown] && shown != EventForm.ValueOf(before, change.Field)
        select $"“{EventForm.Labels[change.Field]}” has changed since your page showed it. "
            + (
                change.Field == "notice"
                    ? "Yours would replace it."
                    : $"It is now {change.Before}, and would become {change.After}."
            );

    private async Task<string?[]> EffectsAsync(Workshop before, Workshop after)
    {
        var now = time.GetUtcNow();
        var standing = await standings.ReadAsync(before);
        var spent = standing.Pool.SpentNanos;
        var isOpen = standing.State != ClaimState.Closed;
        var followsFile = before.Can.FollowFile;
        return
        [
            after.CapNanos < before.CapNanos
            && new RoomState(after, standing.Pool with { CapNanos = after.CapNanos }, now).IsCapSpent
                ? $"{Nanos.Format(spent)} is spent. With a cap of {Nanos.FormatExact(after.CapNanos)}, every call and claim is refused."
                : null,
            Effects.Tenfold(after.CapNanos, before.CapNanos, before.AsFiled().CapNanos, "the cap"),
            Effects.Tenfold(after.BudgetNanos, before.BudgetNanos, before.AsFiled().BudgetNanos, "the budget"),
            after.BudgetNanos < (before.BudgetNanos ?? long.MaxValue) ? await OfLowerBudgetAsync(before, after) : null,
            after.EndsAt != before.EndsAt && after.EndsAt <= now
                ? $"The end {after.EndsAt.Value.UtcDateTime:s}Z is in the past."
                : null,
            followsFile && after.EndsAt != before.EndsAt
                ? await effects.StopsAsync(before, "having expired", key =>
                    key with
                    {
                        ExpiresAt = key.Key.ExpiresAt ?? after.KeysExpireAt,
                    }
                )
                : null,
            isOpen && ClaimStandings.ClosesAt(after) <= now ? "Claims would close at once."
            : isOpen && after.MaxKeys <= standing.KeysIssued && !(before.MaxKeys <= standing.KeysIssued)
                ? $"With {Wording.Count(standing.KeysIssued, "key")} out, nobody else could claim one."
            : null,
        ];
    }

    private async Task<string?> OfLowerBudgetAsync(Workshop before, Workshop after) =>
        (
            before.Can.FollowFile
                ? await effects.StopsAsync(before, "for lack of money", key =>
                    key with
                    {
                        LimitNanos = key.Key.LimitUnder(after.BudgetNanos),
                    }
                )
                : null
        )
        ?? (
            after.BudgetNanos!.Value < Math.Max(1, LeastCall.NanosOf(after.Models))
                ? $"A budget of {Nanos.FormatExact(after.BudgetNanos.Value)} pays for no call."
                : null
        );

    /// <summary>More time or more places are often meant for latecomers.</summary>
    private string? StillClosed(WorkshopFields fields, Workshop after) =>
        (fields.End is not null || fields.Places is not null)
        && after.ClaimsCloseAt <= time.GetUtcNow()
        && !(after.KeysExpireAt <= time.GetUtcNow())
            ? "Claims stay closed. To open them, change “Claims close” under Controls."
            : null;
}
