using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers;

/// <summary>What an organizer is asked about before a change is made: whom it would stop, and an amount that looks like a slip.</summary>
internal sealed class Effects(Database database, Standings standings, TimeProvider time)
{
    private const long Cent = Nanos.PerDollar / 100;
    private const int Fold = 10;
    private const int MostNamed = 5;

    /// <param name="usual">Names <paramref name="usualNanos"/>, as in "the present cap".</param>
    public static string? Tenfold(long? nanos, long? usualNanos, string usual) =>
        usualNanos > 0 && nanos / usualNanos is >= Fold and var times
            ? $"{Nanos.FormatExact(nanos!.Value)} is {Wording.Number(times)} times {usual} of {Nanos.FormatExact(usualNanos.Value)}."
            : null;

    /// <summary>Going back to the file's amount is no slip, however far that is.</summary>
    public static string? Tenfold(long? nanos, long? presentNanos, long? inFile, string usual) =>
        nanos == inFile ? null : Tenfold(nanos, presentNanos is > 0 ? presentNanos : inFile, usual);

    /// <summary>Half a budget, in whole cents.</summary>
    public static long UsualTopUp(long budgetNanos) =>
        budgetNanos == 0 ? Nanos.PerDollar : Math.Max(1, budgetNanos / 2 / Cent) * Cent;

    public static string? OfTopUp(long nanos, long? budgetNanos) =>
        Tenfold(nanos, UsualTopUp(budgetNanos ?? 0), "the usual top-up");

    /// <summary>Why a change that was meant to help a key does not yet. Null where its next call goes through.</summary>
    public static string? StillStopped(KeyState key) =>
        key.Condition switch
        {
            KeyCondition.Expired => "It has expired",
            KeyCondition.Disabled => "It is disabled",
            KeyCondition.Paused => "The workshop is paused",
            KeyCondition.NoModels => "None of its models is offered",
            _ => key.Lacking is [.., var widest]
                ? widest.Payer switch
                {
                    Payer.Key => $"Its limit is too low: {widest.Summary}",
                    Payer.Group => $"Its group's budget is too low: {widest.Summary}",
                    _ => $"The workshop's cap is too low: {widest.Summary}",
                }
                : null,
        }
            is { } cause
            ? $"The key's next call would still be refused. {cause}."
            : null;

    /// <summary>As in "Ann, Ben and 3 more".</summary>
    public static string Names(IReadOnlyList<KeyRow> keys) =>
        Listed([.. keys.Select(key => Wording.Line(key.Name, 40))]);

    /// <inheritdoc cref="Names"/>
    public static string Listed(IReadOnlyList<string> names)
    {
        var named = string.Join(", ", names.Take(MostNamed));
        return names.Count > MostNamed ? $"{named} and {Wording.Number(names.Count - MostNamed)} more" : named;
    }

    /// <summary>Names the keys that can call now and could not after a change. Null where there are none.</summary>
    /// <param name="why">Follows "would stop at once", as in "for lack of money".</param>
    public async Task<string?> StopsAsync(
        Workshop workshop,
        string why,
        Func<KeyStatus, KeyStatus> change,
        string? keyId = null
    )
    {
        var room = new RoomState(workshop, await standings.OfWorkshopAsync(workshop), time.GetUtcNow());
        var keys = await database.ReadAsync(db =>
            db.Set<KeyRow>()
                .Where(key =>
                    key.Workshop == workshop.Slug && key.RevokedAt == null && (keyId == null || key.Id == keyId)
                )
                .OrderBy(key => key.Id)
                .ToListAsync()
        );
        List<KeyRow> stopped =
        [
            .. from status in await standings.OfKeysAsync(workshop, keys)
            where CanCall(status) && !CanCall(change(status))
            select status.Key,
        ];
        return stopped.Count == 0
            ? null
            : $"{Wording.Count(stopped.Count, "key")} would stop at once, {why}: {Names(stopped)}.";

        // A pause or the cap stops every key alike, and may be lifted a moment later.
        bool CanCall(KeyStatus status) =>
            room.Of(status) is var key
            && key.Condition >= KeyCondition.Paused
            && key.Lacking.All(budget => budget == room.Cap);
    }
}
