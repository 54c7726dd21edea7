using Minter.ClaimPortal.Operations.People;

namespace Minter.ClaimPortal.Web.SignIn;

/// <summary>A trip to a provider from which a person has come back with a verified email.</summary>
/// <param name="Note">As it was given at the start.</param>
/// <param name="ProvedAt">When the provider last asked for their credentials, if it says.</param>
internal sealed record SignInTrip(Person Person, string Note, DateTimeOffset? ProvedAt)
{
    public const string BackItem = "back";
    public const string FinishItem = "finish";
    public const string NoteItem = "note";
}
