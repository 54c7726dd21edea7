using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Attendees.Claims;

/// <param name="Token">From the mail's link. Empty on the page that asks for the code.</param>
public sealed record MailView(
    Workshop Workshop,
    ClaimForm Form,
    string Token,
    string? Error = null,
    bool IsFailing = false
);

/// <summary>From "Email me a code" to a verified address.</summary>
internal sealed class EmailFlow(EmailSignIn signIn, MailQueue mail, AddressOperations addresses)
{
    public async Task<IResult> SendAsync(HttpContext http, Workshop workshop, ClaimForm form)
    {
        var email = RoomCodeClaims.PersonOf(form.Email, form.Name).Email;
        if (!email.IsWithin(workshop.AllowedEmailDomains))
        {
            throw ClaimRefusals.OtherDomain(workshop, email);
        }

        // A caller can forge the Host header to get the token, so a link is built only from a stated or a loopback address.
        var origin = await addresses.StatedAsync()
            ?? (new Uri(http.Request.Origin()).IsLoopback ? http.Request.Origin() : null);
        var isFailing = await mail.FailureAsync() is not null;
        var view = new MailView(workshop, form with { Code = "" }, "", IsFailing: isFailing);
        try
        {
            await signIn.SendAsync(
                workshop,
                email,
                origin is null ? null : $"{origin}{workshop.ClaimUrl()}/email?token="
            );
            return Page.Show<MailPage, MailView>(view);
        }
        catch (RefusedException refused)
        {
            // Codes that were sent earlier still work, so the refusal is shown on the page where they are typed.
            return Page.Show<MailPage, MailView>(view with { Error = refused.Refusal.Message }, refused.Refusal.Status);
        }
    }

    /// <summary>Null for a code or a link that is no good.</summary>
    public async Task<Person?> VerifyAsync(Workshop workshop, ClaimForm form, string token) =>
        await (
            token is ""
                ? signIn.UseCodeAsync(workshop, Person.EmailOf(form.Email), form.Code)
                : signIn.UseLinkAsync(workshop, token)
        )
            is { } email
            ? new(
                Attendee.ByMail,
                email.Normalized,
                email,
                form.Name is "" ? null : Wording.Line(form.Name, Person.MaxNameLength)
            )
            : null;
}
