using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.Parts;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <summary>The forms that change who holds a key, and whether it works.</summary>
internal sealed class KeyAccessForms(
    KeyPages pages,
    KeyOperations operations,
    EmailCorrection emails,
    DeviceLinks links,
    Erasure erasure
)
{
    public Task<IResult> CorrectEmailAsync(AdminVisit visit) => pages.ActAsync(visit, async _ =>
        {
            var email = visit.Form["email"].ToString();
            await emails.CorrectAsync(visit.Workshop, visit.Id, email, visit.Admin.Actor);
            return Feedback.Done($"The email is now {email.Trim()}.");
        });

    public Task<IResult> SetDisabledAsync(AdminVisit visit, bool disabled) =>
        pages.ActAsync(
            visit,
            async _ =>
            {
                var key = await operations.SetDisabledAsync(visit.Workshop, visit.Id, disabled, visit.Admin.Actor);
                return Feedback.Done($"{(disabled ? "Disabled" : "Enabled")} the key of {key.Name}.");
            },
            isToHelp: !disabled
        );

    public async Task<IResult> RotateAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        try
        {
            var issued = await operations.RotateAsync(
                workshop,
                visit.Id,
                visit.Admin.Actor,
                visit.Form["display"].ToString()
            );
            return Page.Show<SecretPage, SecretView>(
                new(workshop, issued.Key, issued.Secret, workshop.BaseUrl(visit.Origin), null)
            );
        }
        catch (Exception failure) when (Refused.From(failure) is { } refusal)
        {
            return await visit.ShowAgainAsync(Feedback.Of(refusal), () => pages.ShowAsync(visit));
        }
    }

    public Task<IResult> RevokeAsync(AdminVisit visit) => pages.ActAsync(visit, async _ =>
        {
            var key = await operations.RevokeAsync(visit.Workshop, visit.Id, visit.Admin.Actor);
            return Feedback.Done($"The key of {key.Name} is revoked, and its place is free.");
        });

    public async Task<IResult> RecoverAsync(AdminVisit visit)
    {
        await links.CreateRecoveryAsync(
            visit.Workshop,
            visit.Id,
            visit.Admin.Actor,
            visit.Form[$"{FormValues.Was}link"]
        );
        return Results.Redirect($"{visit.Workshop.AdminKeyUrl(visit.Id)}/recovery");
    }

    public async Task<IResult> ShowRecoveryAsync(AdminVisit visit)
    {
        var keyUrl = visit.Workshop.AdminKeyUrl(visit.Id);
        return await links.FindRecoveryAsync(visit.Workshop, visit.Id) is { } link
            ? LinkView.Show(link, visit.Origin, keyUrl)
            : visit.Back(
                keyUrl,
                new(FeedbackKind.Caution, ["This key has no open recovery link. One works once, and for a day."])
            );
    }

    public Task<IResult> EraseAsync(AdminVisit visit) =>
        pages.ActAsync(visit, async _ =>
            await erasure.EraseAsync(visit.Workshop, visit.Id, visit.Admin.Actor) is { } result
                ? new(
                    result.NeedsAction ? FeedbackKind.Caution : FeedbackKind.Done,
                    ["The personal data is erased. The key's totals are as they were.", .. result.Sentences]
                )
                : Feedback.Unchanged("There is nothing to erase.")
        );
}
