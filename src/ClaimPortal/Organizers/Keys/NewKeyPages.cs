using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Keys;

/// <param name="Token">Stands in for an Idempotency-Key, so that a form that is sent twice makes one key.</param>
public sealed record NewKeyView(Workshop Workshop, string Token, KeyForm Typed, Complaint? Complaint);

/// <param name="Secret">Null while a provider has yet to make the key.</param>
/// <param name="Resend">The form that made the key. Null after a rotation.</param>
public sealed record SecretView(Workshop Workshop, KeyRow Key, string? Secret, string BaseUrl, KeyForm? Resend)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => Key.Id;
}

internal sealed class NewKeyPages(KeyOperations operations, KeyHandover handover, PortalOptions options)
{
    private const int TokenDigits = 48;

    public static IResult ShowForm(AdminVisit visit, KeyForm typed, Complaint? complaint = null, int? status = null) =>
        Page.Show<NewKeyPage, NewKeyView>(new(visit.Workshop, NewToken(), typed, complaint), status);

    public async Task<IResult> CreateAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var actor = visit.Admin.Actor;
        var typed = KeyForm.Of(visit.Form);
        var token = typed["token"].Length == TokenDigits ? typed["token"] : NewToken();
        try
        {
            var (issued, _) = await operations.CreateAsync(
                workshop,
                typed.ForCreation(),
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
            var complaint =
                refusal.Param == RepeatableCreation.Header
                    ? new("This form has made a key already. Send it again if you want another.", null)
                    : Complaint.Of(refusal, KeyForm.Labels);
            return ShowForm(visit, typed, complaint, refusal.Status);
        }
    }

    private static string NewToken() => RandomNumberGenerator.GetHexString(TokenDigits);
}
