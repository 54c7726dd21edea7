using System.Globalization;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Organizers.Controls;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>
/// The one-tap fixes that move money or terms. Each amount covers the call that was refused, with some to spare. Each says what the
/// page showed, so that a second organizer's tap does not act again.
/// </summary>
internal static class Fixes
{
    private const string WasLimit = $"{FormValues.Was}limit_usd";

    public static Fix TopUp(Workshop workshop, KeyStatus key, long nanos) =>
        new(
            $"Add {Nanos.Format(nanos)}",
            $"{workshop.AdminKeyUrl(key.Key.Id)}/top-up",
            [("amount", FormValues.Text(nanos)), (WasLimit, FormValues.Text(key.LimitNanos))]
        );

    public static Fix LimitGroup(Workshop workshop, KeyStatus member, long nanos) =>
        new(
            $"Raise it to {Nanos.Format(nanos)}{Wording.Refills(workshop.BudgetReset)}",
            $"{workshop.AdminUrl()}/groups",
            [
                ("name", member.Group!.Name),
                ("limit_usd", FormValues.Text(nanos)),
                (WasLimit, FormValues.Text(member.Key.GroupLimitNanos)),
            ]
        );

    public static Fix Adjust(Workshop workshop, string label, string field, object value) =>
        new(
            label,
            $"{workshop.AdminUrl()}/adjust",
            [(field, Text(value)), (FormValues.Was + field, EventForm.ValueOf(workshop, field))]
        );

    /// <summary>The usual top-up, as many times as it takes. Null where no limit is high enough.</summary>
    public static long? TopUpNanos(Workshop workshop, Budget own, long neededNanos)
    {
        var step = Effects.UsualTopUp(workshop.BudgetNanos ?? own.LimitNanos);
        var missing = Math.Max(0, own.SpentNanos + Math.Min(neededNanos, Nanos.Max) - own.LimitNanos);
        return RoundUp(missing + (step / 2), step) is var nanos && own.LimitNanos + nanos <= Nanos.Max ? nanos : null;
    }

    /// <summary>A higher limit, in whole dollars. Null where none is high enough.</summary>
    public static long? RaisedNanos(Budget budget, long moreNanos, long neededNanos)
    {
        var needed = Math.Min(neededNanos, Nanos.Max);
        var more = Math.Max(1, Math.Max(moreNanos, needed + (needed / 4)));
        var raised = Math.Min(
            Nanos.Max,
            RoundUp(Math.Max(budget.LimitNanos, budget.SpentNanos) + more, Nanos.PerDollar)
        );
        return raised > budget.LimitNanos && raised - budget.SpentNanos >= neededNanos ? raised : null;
    }

    private static long RoundUp(long nanos, long step) => (nanos + step - 1) / step * step;

    private static string Text(object value) => Convert.ToString(value, CultureInfo.InvariantCulture)!;
}
