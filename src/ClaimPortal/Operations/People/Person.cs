using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Someone who has signed in, or typed an email beside the room code.</summary>
/// <param name="Subject">The provider's id for them. Null where nobody has verified the email.</param>
internal sealed record Person(string Provider, string? Subject, EmailAddress Email, string? Name)
{
    public const int MaxNameLength = 100;

    public bool IsVerified => Subject is not null;

    public string KeyName => Name ?? NameFor(Email.Text);

    public static string NameFor(string email) => Wording.Line(email.Split('@')[0], MaxNameLength);

    public static EmailAddress EmailOf(string typed) =>
        EmailAddress.Parse(typed)
        ?? throw Refused.BadRequest("That is not an email address. It should look like name@example.org.", "email");
}
