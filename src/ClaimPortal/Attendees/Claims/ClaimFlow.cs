using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Ledger.Workshops;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <summary>From a sent claim form to the key page, or back to the form with the reason.</summary>
internal sealed class ClaimFlow(
    ClaimOperations operations,
    ClaimPages pages,
    RoomCodeOperations codes,
    GuessLimit guesses,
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
            : UnlessUnavailableAsync(http, workshop, async () =>
                await CheckAsync(workshop, browser, form) is { } problem
                    ? await pages.WorkshopAsync(workshop, form, problem)
                    : await ClaimAsync(
                        http,
                        workshop,
                        new(
                            Attendee.RoomCode,
                            null,
                            EmailAddress.Parse(form.Email)!,
                            form.Name is "" ? null : form.Name
                        ),
                        browser,
                        form
                    )
            );

    public Task<IResult> FinishSignInAsync(HttpContext http, Workshop workshop, Browser browser) =>
        providers.FinishAsync(http, workshop.ClaimUrl(), workshop.AllowedEmailDomains, trip =>
            UnlessUnavailableAsync(http, workshop, () =>
                ClaimAsync(http, workshop, trip.Person, browser, new(OptsIn: trip.Note == OptsIn))
            )
        );

    private static async Task<IResult> UnlessUnavailableAsync(
        HttpContext http,
        Workshop workshop,
        Func<Task<IResult>> claim
    )
    {
        try
        {
            return await claim();
        }
        catch (LedgerUnavailableException outage)
        {
            var text =
                $"{outage.Message} You did nothing wrong. Try again in a moment, "
                + "and tell the organizer if it goes on. Trying again never takes a second place.";
            return ErrorPages.Unavailable(http, "Keys cannot be claimed right now", text, workshop.ClaimUrl());
        }
    }

    private async Task<ClaimProblem?> CheckAsync(Workshop workshop, Browser browser, ClaimForm form)
    {
        if (!signIn.OffersRoomCode)
        {
            return new(Status403Forbidden, null, "This workshop takes no room code. Sign in to get your key.");
        }

        if (EmailAddress.Parse(form.Email) is null)
        {
            return new(
                Status400BadRequest,
                "email",
                "That is not an email address. It should look like name@example.org."
            );
        }

        if (form.Name.EnumerateRunes().Count() > Person.MaxNameLength)
        {
            return new(Status400BadRequest, "name", $"A name can have {Person.MaxNameLength} characters at most.");
        }

        var room = await codes.ReadAsync(workshop);
        if (form.Pass.Length > 0)
        {
            return TypedCode.Matches(form.Pass, room.Pass)
                ? null
                : new(
                    Status403Forbidden,
                    "code",
                    "The room code has changed since you scanned it. Type the one on the screen."
                );
        }

        return await guesses.JudgeAsync(workshop.Slug, browser.Hash, TypedCode.Matches(form.Code, room.Code)) switch
        {
            Guess.Right => null,
            Guess.Wrong => new(
                Status403Forbidden,
                "code",
                "That is not the room code. It is on the screen in the room; case and dashes do not matter."
            ),
            Guess.TooMany => new(
                Status429TooManyRequests,
                "code",
                $"Too many wrong codes from this browser. Scan the QR code in the room, or wait {GuessLimit.Window.Minutes} minutes."
            ),
            _ => new(
                Status429TooManyRequests,
                "code",
                "Too many codes are being tried right now. Scan the QR code in the room, or try again in a few seconds."
            ),
        };
    }

    private async Task<IResult> ClaimAsync(
        HttpContext http,
        Workshop workshop,
        Person person,
        Browser browser,
        ClaimForm form
    )
    {
        var outcome = await operations.ClaimAsync(workshop, person, form.OptsIn, browser);
        if (outcome == ClaimOutcome.DomainNotAllowed && person.IsVerified)
        {
            await refusals.NoteWrongAccountAsync(
                http,
                $"{person.Email.Domain} is not in the allowed_email_domains of {workshop.Slug}."
            );
        }

        ClaimProblem? problem = outcome switch
        {
            ClaimOutcome.Holds => null,
            ClaimOutcome.DomainNotAllowed => new(
                Status403Forbidden,
                "email",
                $"This workshop is for addresses at {string.Join(" or ", workshop.AllowedEmailDomains)}, "
                    + $"and {person.Email.Text} is not one."
            ),
            ClaimOutcome.ClaimedElsewhere => new(
                Status409Conflict,
                "email",
                "That email already has a key. Open this page in the browser that claimed it and choose “Use "
                    + "on another device”, or ask the organizer for a recovery link."
            ),
            ClaimOutcome.Erased => new(
                Status409Conflict,
                "email",
                "That email had a key here, and its data has been erased. Ask the organizer if you need another key."
            ),
            _ => new(Status409Conflict, null, "You did not get a key, because claims are not open."),
        };
        return problem is null
            ? Results.Redirect(workshop.KeyUrl())
            : await pages.WorkshopAsync(workshop, form, problem);
    }
}
