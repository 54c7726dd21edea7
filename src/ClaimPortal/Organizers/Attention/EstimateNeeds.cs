using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Names <c>allow_estimates</c>, once for the room, while calls are refused that it would have served.</summary>
internal static class EstimateNeeds
{
    /// <summary>It goes by the refusals and not by who is stuck, since most people give up on the exercise and go on.</summary>
    public static async Task<Need[]> ReadAsync(Database database, RoomState room, List<StuckKey> stuck)
    {
        var workshop = room.Workshop;
        if (workshop.AllowsEstimates || !workshop.Can.MeterCalls)
        {
            return [];
        }

        var since = room.Now - RoomStates.Lately;
        var latestByKey = await database.ReadAsync(db =>
            db.Set<RefusalRow>()
                .Where(row => row.Workshop == workshop.Slug && row.At > since && row.EstimateNanos != null)
                .GroupBy(row => row.KeyId)
                .Select(rows => rows.Max(row => row.At))
                .ToListAsync()
        );
        if (latestByKey.Count == 0)
        {
            return [];
        }

        var people = latestByKey.Count == 1 ? "1 person" : $"{Wording.Number(latestByKey.Count)} people";
        Need need = new(
            "estimates",
            $"{people} could not send a PDF, a search or the like",
            "The most that such a call can cost was more than they had left, though its likely cost was not. To serve these calls, add "
                + $"`allow_estimates: true` under `{workshop.Upstream.Preset.Name}:` in the workshop file. "
                + "A key or a group can then pass its budget by one call. The cap stays strict.",
            stuck.Exists(key => key.WantsEstimate && key.IsOutOfMoney)
                ? [new Fix("See who", workshop.PeopleUrl("out-of-money"))]
                : []
        )
        {
            At = latestByKey.Max(),
        };
        return [need];
    }
}
