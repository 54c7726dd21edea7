using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Organizers.Attention;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>The keys in one state, or behind one count of the dashboard.</summary>
internal sealed class PeopleFilter(KeyDirectory directory)
{
    public const string OfRefusal = "refusal:";
    public const string OfModel = "model:";

    public static IReadOnlyList<(string Name, string Label)> States { get; } =
    [
        ("", "Everyone"),
        ("asked", "Asked for more"),
        ("out-of-money", "Out of money"),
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

    /// <summary>Null for everyone.</summary>
    public IQueryable<string>? IdsOf(LedgerDb db, Workshop workshop, string show, List<StuckKey> stuck)
    {
        List<string> Stuck(Func<StuckKey, bool> isMeant) => [.. stuck.Where(isMeant).Select(key => key.Status.Key.Id)];
        IQueryable<KeyRow> In(KeyFilter filter) => directory.Filter(db, workshop, filter);
        IQueryable<KeyRow> Among(List<string> ids) =>
            In(KeyFilter.All).Where(key => EF.Parameter(ids).Contains(key.Id));
        IQueryable<KeyRow> With(System.Linq.Expressions.Expression<Func<UsageDay, bool>> isMeant)
        {
            var days = db.Set<UsageDay>().Where(isMeant);
            return In(KeyFilter.All).Where(key => days.Any(day => day.Workshop == key.Workshop && day.KeyId == key.Id));
        }

        var usedUp = Stuck(key => key.IsOutOfMoney);
        var keys = show.Split(':', 2) switch
        {
            ["asked"] => Among(Stuck(key => key.HasAsked)),
            ["out-of-money"] => Among(usedUp),
            ["refused"] => Among(Stuck(key => key.IsRefusedAgain)),
            ["never-called"] => StuckPeople.NeverCalled(db, workshop),
            ["active"] => In(KeyFilter.Active).Where(key => !EF.Parameter(usedUp).Contains(key.Id)),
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
