using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.SignIn;

namespace Minter.ClaimPortal.Operations.Mail;

internal sealed record Letter(string To, string Subject, string Text);

/// <summary>
/// Writes a request's mail. Its code and link are derived from the request's id and MINTER_SECRET, so the database holds neither, and
/// a mail that goes out twice after a dropped connection says the same both times.
/// </summary>
internal sealed class CodeMails(PortalOptions options, WorkshopCatalog catalog)
{
    /// <summary>How long a code works once it is sent, and so the time over which the limits count.</summary>
    public static readonly TimeSpan Life = TimeSpan.FromMinutes(10);

    public string Hash(string codeOrToken) =>
        KeyRing.Fingerprint(options, "mailed codes", TypedCode.Plain(codeOrToken));

    public string CodeOf(MailedCode request) =>
        TypedCode.From(
            Convert.FromHexString(KeyRing.Fingerprint(options, "code of a mail", request.Id)),
            groups: request.HasLongCode ? 4 : 2
        );

    public string TokenOf(MailedCode request) => KeyRing.Fingerprint(options, "link of a mail", request.Id)[..32];

    public Letter LetterOf(MailedCode request)
    {
        var link = request.LinkStart is null ? "" : $"Or open this link:\n{request.LinkStart}{TokenOf(request)}\n\n";
        return new(
            request.Email!,
            $"Your code for {Wording.Line(catalog.Find(request.Workshop)?.Name ?? request.Workshop, 100)}",
            $"Your code is {CodeOf(request)}\n\nType it on the page where you asked for it.\n\n{link}"
                + $"{(link is "" ? "It" : "Each")} works once, for {Life.Minutes} minutes. "
                + "If you did not ask for this, you need do nothing.\n"
        );
    }
}
