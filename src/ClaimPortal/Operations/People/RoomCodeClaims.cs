using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Checks what someone has typed beside the room code, in the form or in JSON.</summary>
internal sealed class RoomCodeClaims(RoomCodeOperations codes, GuessLimit guesses)
{
    public static Person PersonOf(string email, string name) =>
        name.EnumerateRunes().Count() > Person.MaxNameLength
            ? throw Refused.BadRequest($"A name can have {Person.MaxNameLength} characters at most.", "name")
            : new(Attendee.RoomCode, null, Person.EmailOf(email), name is "" ? null : name);

    /// <param name="pass">From the QR link, in place of the code.</param>
    /// <param name="guesser">Whose wrong tries are counted together.</param>
    public async Task AdmitAsync(Workshop workshop, string code, string pass, string guesser)
    {
        var room = await codes.ReadAsync(workshop);
        var refusal =
            pass is ""
                ? ClaimRefusals.Of(await guesses.JudgeAsync(workshop.Slug, guesser, TypedCode.Matches(code, room.Code)))
            : TypedCode.Matches(pass, room.Pass) ? null
            : ClaimRefusals.OldPass();
        if (refusal is not null)
        {
            throw refusal;
        }
    }

    /// <summary>
    /// The workshops with this code, and each one's pass. Wrong tries here share one tally, apart from the workshops' own.
    /// </summary>
    public async Task<List<(Workshop Workshop, string Pass)>> FindAsync(
        IEnumerable<Workshop> workshops,
        string code,
        string guesser
    )
    {
        var rooms = (await codes.AllAsync()).Where(room => TypedCode.Matches(code, room.Code));
        var found = workshops
            .Join(rooms, workshop => workshop.Slug, room => room.Workshop, (workshop, room) => (workshop, room.Pass))
            .ToList();
        return await guesses.JudgeAsync("", guesser, found.Count > 0) is (Guess.TooMany or Guess.Crowded) and var guess
            ? throw ClaimRefusals.Of(guess)!
            : found;
    }
}
