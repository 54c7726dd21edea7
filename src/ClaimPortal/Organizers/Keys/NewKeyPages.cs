using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <param name="Token">Stands in for an Idempotency-Key, so that a form that is sent twice makes one key.</param>
public sealed record NewKeyView(Workshop Workshop, string Token, KeyForm Typed, IReadOnlyList<string> Groups);

/// <param name="Secret">Null while a provider has yet to make the key.</param>
/// <param name="Resend">The form that made the key. Null after a rotation.</param>
public sealed record SecretView(Workshop Workshop, KeyRow Key, string? Secret, string BaseUrl, KeyForm? Resend)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => Key.Id;
}

internal sealed class NewKeyPages(
    KeyOperations operations,
    KeyHandover handover,
    GroupOperations groups,
    PortalOptions options
)
{
    public async Task<IResult> ShowFormAsync(AdminVisit visit) =>
        Page.Show<NewKeyPage, NewKeyView>(
            new(
                visit.Workshop,
                FormToken.Create(),
                KeyForm.Of(visit.Echo.Typed),
                await groups.NamesAsync(visit.Workshop)
            ),
            visit.Status
        );

    public async Task<IResult> CreateAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var actor = visit.Admin.Actor;
        var typed = KeyForm.Of(visit.Form);
        var token = FormToken.Of(visit.Form);
        try
        {
            var fields = typed.ForCreation();
            if (
                visit.Question(
                    "Yes, create it",
                    Effects.Tenfold(fields.Limit?.Value.Nanos, workshop.BudgetNanos, "the usual budget"),
                    await groups.DoubtAsync(workshop, fields.Group?.Value)
                ) is
                { } question
            )
            {
                return await visit.ShowAgainAsync(question, () => ShowFormAsync(visit));
            }

            var (issued, _) = await operations.CreateAsync(
                workshop,
                fields,
                actor,
                new(actor, token, token, options.Secret)
            );
            var (secret, _) = await handover.CollectAsync(workshop, issued, actor, mayReturn: true);
            return Page.Show<SecretPage, SecretView>(
                new(workshop, issued.Key, secret, workshop.BaseUrl(visit.Origin), typed)
            );
        }
        catch (Exception failure) when (Refused.From(failure) is { } refusal)
        {
            var feedback =
                refusal.Param == RepeatableCreation.Header
                    ? Feedback.Failure(
                        refusal.Status,
                        "This form has made a key already. Send it again if you want another."
                    )
                    : Feedback.Of(refusal, KeyForm.Labels);
            return await visit.ShowAgainAsync(feedback, () => ShowFormAsync(visit));
        }
    }
}
