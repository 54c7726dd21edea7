using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Organizers.Attention;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>The keys in one state, or behind one count of the dashboard.</summary>
internal sealed class PeopleFilter(KeyDirectory directory, Database database, Standings standings)
{
    public const string OfRefusal = "refusal:";
    public const string OfModel = "model:";

    public static IReadOnlyList<(string Name, string Label)> States { get; } =
    [
        ("", "Everyone"),
        ("asked", "Asked for more"),
        ("out-of-money", "Out of money"),
        ("shared-budget", "Stopped by group or cap"),
        ("refused", "Refused again and again"),
        ("never-called", "Never called"),
        ("active", "Active"),
        ("disabled", "Disabled"),
        ("expired", "Expired"),
        ("revoked", "Revoked"),
    ];

    /// <summary>Null for a name that is no filter.</summary>
    public static string? LabelOf(string show) =>
        show.Split(':', 2) switch
        {
            ["issued"] => "Taking up a place",
            ["failed"] => "Failed at the provider",
            ["estimated"] => "Charged an estimate",
            ["overrun"] => "Cost more than expected",
            ["refusal", var code] => $"Refused: {code}",
            ["model", var model] => $"Called {model}",
            _ => States.FirstOrDefault(state => state.Name == show).Label,
        };

    /// <summary>The keys of a filter that depends on balances, which the database cannot judge. Null for any other.</summary>
    public async Task<List<string>?> InStateAsync(RoomState room, string show, List<StuckKey> stuck)
    {
        List<string> Stuck(Func<StuckKey, bool> isMeant) => [.. stuck.Where(isMeant).Select(key => key.Key.Id)];
        async Task<List<string>> WhereAsync(Func<KeyState, bool> isMeant)
        {
            var keys = await database.ReadAsync(db =>
                directory.Filter(db, room.Workshop, KeyFilter.Active).ToListAsync()
            );
            var statuses = await standings.OfKeysAsync(room.Workshop, keys);
            return [.. statuses.Where(status => isMeant(room.Of(status))).Select(status => status.Key.Id)];
        }

        return show switch
        {
            "asked" => Stuck(key => key.HasAsked),
            "out-of-money" => Stuck(key => key.IsOutOfMoney),
            "refused" => Stuck(key => key.IsRefusedAgain),
            "shared-budget" => await WhereAsync(key => key.IsStoppedBy(Payer.Group) || key.IsStoppedBy(Payer.Workshop)),
            "active" => await WhereAsync(key => key.Condition == KeyCondition.Active),
            _ => null,
        };
    }

    /// <summary>Null for everyone.</summary>
    /// <param name="inState">From <see cref="InStateAsync"/>.</param>
    public IQueryable<string>? IdsOf(LedgerDb db, Workshop workshop, string show, List<string>? inState)
    {
        IQueryable<KeyRow> In(KeyFilter filter) => directory.Filter(db, workshop, filter);
        IQueryable<KeyRow> With(System.Linq.Expressions.Expression<Func<UsageDay, bool>> isMeant)
        {
            var days = db.Set<UsageDay>().Where(isMeant);
            return In(KeyFilter.All).Where(key => days.Any(day => day.Workshop == key.Workshop && day.KeyId == key.Id));
        }

        var keys = show.Split(':', 2) switch
        {
            _ when inState is { } ids => In(KeyFilter.All).Where(key => EF.Parameter(ids).Contains(key.Id)),
            ["never-called"] => StuckPeople.NeverCalled(db, workshop),
            ["issued" or "disabled" or "expired" or "revoked"] => In(Enum.Parse<KeyFilter>(show, ignoreCase: true)),
            ["failed"] => With(day => day.FailedRequests > 0),
            ["estimated"] => With(day => day.EstimatedRequests > 0),
            ["overrun"] => With(day => day.OverrunRequests > 0),
            ["model", var model] => With(day => day.Model == model),
            ["refusal", var code] => In(KeyFilter.All)
                .Where(key => db.Set<RefusalRow>().Any(row => row.KeyId == key.Id && row.Code == code)),
            _ => null,
        };
        return keys?.Select(key => key.Id);
    }
}
