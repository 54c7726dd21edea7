using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Web;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Groups whose budget stops members who are still at work.</summary>
internal static class GroupNeeds
{
    private const int MostGroups = 20;

    public static IEnumerable<Need> Of(RoomState room, List<StuckKey> stuck) =>
        stuck
            .Where(key => (key.IsPresent || key.HasAsked) && key.State.IsStoppedBy(Payer.Group))
            .Select(key => key.State)
            .GroupBy(key => key.Status.Group!.Name)
            .OrderBy(members => members.Key, StringComparer.Ordinal)
            .Take(MostGroups)
            .Select(members => Of(room, members.Key, [.. members]));

    /// <summary>Half as much again. None while something else would still stop all of these members.</summary>
    public static Fix[] Raise(RoomState room, List<KeyState> members)
    {
        var group = members[0].BudgetOf(Payer.Group)!;
        var helped = members.FindAll(key => Hindrance.Beyond(key, Payer.Group) is null);
        return
            helped.Count > 0
            && Fixes.RaisedNanos(group, (Math.Max(group.LimitNanos, group.SpentNanos) / 2) + 1, NeededBy(helped))
                is { } nanos
            ? [Fixes.LimitGroup(room.Workshop, members[0].Status, nanos)]
            : [];
    }

    /// <summary>A request that is too large for its own key does not count.</summary>
    private static long NeededBy(List<KeyState> members) =>
        members.Max(key => key.IsStoppedBy(Payer.Key) ? key.LeastNanos : key.NeededNanos);

    private static Need Of(RoomState room, string name, List<KeyState> members)
    {
        var group = members[0].BudgetOf(Payer.Group)!;
        var raise = Raise(room, members);
        var alsoOut = members.Count(key => key.IsStoppedBy(Payer.Key));
        return new(
            $"group-{KeySecret.Hash(name)[..12]}",
            $"The group {name} is out of money",
            $"{group.Summary}, and the rest does not cover its members' calls."
                + (raise.Length == 0 ? $" {Hindrance.Beyond(members[0], Payer.Group)}" : "")
                + (alsoOut > 0 ? $" {Wording.Count(alsoOut, "member")} will also need a top-up." : ""),
            [.. raise, new("Choose", $"{room.Workshop.AdminUrl()}/roster#groups")]
        )
        {
            At = members.Max(key => key.Refusal?.At),
        };
    }
}
