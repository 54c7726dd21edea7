using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <param name="Mail">Null where this browser waits for none.</param>
public sealed record MailView(Workshop Workshop, ClaimForm Form, MailReport? Mail, string? Error);

/// <param name="Token">From the mail's link.</param>
public sealed record MailLinkView(Workshop Workshop, ClaimForm Form, string Token, string? Error);

/// <summary>From "Email me a code" to the key page.</summary>
internal sealed class EmailFlow(
    CodeRequests requests,
    MailReports reports,
    EmailSignIn signIn,
    AddressOperations addresses,
    Database database
)
{
    /// <summary>Ends in a redirect, so that a reload asks for nothing.</summary>
    public async Task<IResult> AskAsync(HttpContext http, Workshop workshop, Browser browser, ClaimForm form)
    {
        var person = RoomCodeClaims.PersonOf(form.Email, form.Name);
        MailRecipient.RequireMailable(person.Email);
        if (!person.Email.IsWithin(workshop.AllowedEmailDomains))
        {
            throw ClaimRefusals.OtherDomain(workshop, person.Email);
        }

        // A caller can forge the Host header to get the token, so a link is built only from a stated or a loopback address.
        var origin = await addresses.StatedAsync()
            ?? (new Uri(http.Request.Origin()).IsLoopback ? http.Request.Origin() : null);
        var codePage = $"{workshop.ClaimUrl()}/email";
        var linkStart = origin is null ? null : $"{origin}{codePage}?token=";
        try
        {
            await requests.AddAsync(workshop, new(browser, person.Email, person.Name, form.OptsIn, linkStart));
            return Results.Redirect(codePage);
        }
        catch (RefusedException refused) when (refused.Refusal.Code == RefusalCodes.RateLimitExceeded)
        {
            // Codes that were sent earlier still work, so the refusal is shown on the page where they are typed.
            var view = new MailView(workshop, form with { Code = "" }, Mail: null, refused.Refusal.Message);
            return Page.Show<MailPage, MailView>(view, refused.Refusal.Status);
        }
    }

    public async Task<IResult> CodePageAsync(Workshop workshop, Browser browser)
    {
        if (
            await requests.FindOpenAsync(workshop, browser) is { } asked
            && await reports.ReadAsync(workshop, asked) is { } mail
        )
        {
            return Page.Show<MailPage, MailView>(new(workshop, ClaimForm.Of(asked), mail, Error: null));
        }

        return await database.ReadAsync(db => browser.FindAttendeeAsync(db, workshop.Slug)) is not null
            ? Results.Redirect(workshop.KeyUrl())
            : Page.Message(
                StatusCodes.Status410Gone,
                "You need a new code",
                "This browser has asked for no code, or its code has expired.",
                workshop.ClaimUrl(),
                "Ask for a new code"
            );
    }

    /// <summary>A stranger may have asked for the mail, so the name and the consent are shown before they count.</summary>
    public async Task<IResult> LinkPageAsync(Workshop workshop, Browser browser, string token) =>
        Page.Show<MailLinkPage, MailLinkView>(
            await signIn.ReadLinkAsync(workshop, browser, token) is { } asked
                ? new(workshop, ClaimForm.Of(asked), token, Error: null)
                : new(workshop, new(), token, ClaimRefusals.DeadMailedLink().Refusal.Message)
        );

    /// <param name="token">Empty where a code was typed.</param>
    public async Task<IResult> FinishAsync(Workshop workshop, Browser browser, ClaimForm form, string token)
    {
        var name = form.Name is "" ? null : Wording.Line(form.Name, Person.MaxNameLength);
        try
        {
            if (token is "")
            {
                await signIn.ClaimByCodeAsync(
                    workshop,
                    browser,
                    Person.EmailOf(form.Email),
                    form.Code,
                    name,
                    form.OptsIn
                );
            }
            else
            {
                await signIn.ClaimByLinkAsync(workshop, browser, token, name, form.OptsIn);
            }

            return Results.Redirect(workshop.KeyUrl());
        }
        catch (RefusedException refused)
        {
            return await RefuseAsync(workshop, browser, form, token, refused.Refusal);
        }
    }

    private async Task<IResult> RefuseAsync(
        Workshop workshop,
        Browser browser,
        ClaimForm form,
        string token,
        Refusal refusal
    )
    {
        var error = ClaimRefusals.IsAboutState(refusal)
            ? $"{refusal.Message} Your {(token is "" ? "code" : "link")} is not used up, so try again here when that has changed."
            : refusal.Message;
        if (token is not "")
        {
            return Page.Show<MailLinkPage, MailLinkView>(new(workshop, form, token, error), refusal.Status);
        }

        var asked = await requests.FindOpenAsync(workshop, browser);
        var mail =
            asked is not null && asked.TypedEmail == form.Email ? await reports.ReadAsync(workshop, asked) : null;
        return Page.Show<MailPage, MailView>(new(workshop, form, mail, error), refusal.Status);
    }
}
