using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <summary>From a sent claim form to the key page, or back to the form with the reason.</summary>
internal sealed class ClaimFlow(
    ClaimOperations operations,
    ClaimPages pages,
    RoomCodeClaims roomCodes,
    EmailFlow emails,
    SignInSettings signIn,
    ProviderSignIn providers,
    RefusedSignIns refusals
)
{
    private const string OptsIn = "opts in";

    public Task<IResult> SubmitAsync(
        HttpContext http,
        Workshop workshop,
        Browser browser,
        ClaimForm form,
        string? scheme
    ) =>
        signIn.AttendeeProviders.FirstOrDefault(provider => provider.Scheme == scheme) is { } chosen
            ? providers.StartAsync(
                http,
                chosen,
                $"{workshop.ClaimUrl()}/signed-in",
                workshop.ClaimUrl(),
                form.OptsIn ? OptsIn : ""
            )
        : scheme == Attendee.ByMail && signIn.OffersEmail
            ? TryAsync(http, workshop, form, () => emails.AskAsync(http, workshop, browser, form))
        : TryAsync(http, workshop, form, async () =>
        {
            var person = signIn.OffersRoomCode
                ? RoomCodeClaims.PersonOf(form.Email, form.Name)
                : throw ClaimRefusals.NoRoomCode();
            await roomCodes.AdmitAsync(workshop, form.Code, form.Pass, browser.Hash);
            return await ClaimAsync(workshop, person, form.OptsIn, browser);
        });

    public Task<IResult> FinishByMailAsync(
        HttpContext http,
        Workshop workshop,
        Browser browser,
        ClaimForm form,
        string token
    ) =>
        signIn.OffersEmail
            ? TryAsync(http, workshop, form with { Code = "" }, () =>
                emails.FinishAsync(workshop, browser, form, token)
            )
            : pages.WorkshopAsync(workshop, form with { Code = "" }, ClaimRefusals.DeadMailedLink().Refusal);

    public Task<IResult> FinishSignInAsync(HttpContext http, Workshop workshop, Browser browser) =>
        providers.FinishAsync(http, workshop.ClaimUrl(), workshop.AllowedEmailDomains, trip =>
            TryAsync(http, workshop, new(OptsIn: trip.Note == OptsIn), async () =>
            {
                try
                {
                    return await ClaimAsync(workshop, trip.Person, trip.Note == OptsIn, browser);
                }
                catch (RefusedException refused) when (refused.Refusal.Code == RefusalCodes.EmailNotAllowed)
                {
                    await refusals.NoteWrongAccountAsync(
                        http,
                        trip.Person.Email.IsWithin(workshop.AllowedEmailDomains)
                            ? $"An address at {trip.Person.Email.Domain} is not on the roster of {workshop.Slug}."
                            : $"{trip.Person.Email.Domain} is not in the allowed_email_domains of {workshop.Slug}."
                    );
                    throw;
                }
            })
        );

    private async Task<IResult> ClaimAsync(Workshop workshop, Person person, bool optsIn, Browser browser)
    {
        await operations.ClaimAsync(workshop, person, optsIn, browser);
        return Results.Redirect(workshop.KeyUrl());
    }

    private async Task<IResult> TryAsync(HttpContext http, Workshop workshop, ClaimForm form, Func<Task<IResult>> step)
    {
        try
        {
            return await step();
        }
        catch (RefusedException refused)
        {
            return await pages.WorkshopAsync(workshop, form, refused.Refusal);
        }
        catch (LedgerUnavailableException outage)
        {
            var text =
                $"{outage.Message} You did nothing wrong. Try again in a moment, "
                + "and tell the organizer if it goes on. Trying again never takes a second place.";
            return ErrorPages.Unavailable(http, "Keys cannot be claimed right now", text, workshop.ClaimUrl());
        }
    }
}
