using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Web;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Who is stuck, and why. A few of each kind are named, and the rest counted.</summary>
/// <param name="uncommittedNanos">In mint mode, how much of the cap can still be handed out.</param>
internal sealed class PeopleNeeds(RoomState room, long? uncommittedNanos)
{
    private const int MostNamed = 4;

    private Workshop Workshop => room.Workshop;

    public IEnumerable<Need> Of(List<StuckKey> stuck)
    {
        var silent = stuck.FindAll(key => key is { HasAsked: false, IsPresent: true });
        return
        [
            .. Named("asked", "asking for more", stuck.FindAll(key => key.HasAsked), Asking),
            .. Named("out-of-money", "out of money", silent.FindAll(key => key.IsOutOfMoney), OutOfMoney),
            .. Named("refused", "refused again and again", silent.FindAll(key => key.IsRefusedAgain), Refused),
        ];
    }

    public static IEnumerable<Need> OfNeverCalled(Workshop workshop, int count) =>
        count == 0
            ? []
            :
            [
                new(
                    "never-called",
                    $"{(count == 1 ? "1 person has" : $"{Wording.Number(count)} people have")} a key and no call yet",
                    "Nothing has reached Minter with it. Often the key is still on a phone, or the base URL is not set.",
                    new Fix("See who", workshop.PeopleUrl("never-called"))
                ),
            ];

    private IEnumerable<Need> Named(string show, string state, List<StuckKey> keys, Func<StuckKey, Need> describe)
    {
        var named = keys.Take(MostNamed).Select(key => describe(key) with { Url = Workshop.AdminKeyUrl(key.Key.Id) });
        Fix[] fixes =
        [
            new("See all", Workshop.PeopleUrl(show)),
            .. show == "refused" ? [] : new Fix[] { new("Top up everyone", $"{Workshop.ControlsUrl()}#top-up") },
        ];
        return keys.Count <= MostNamed
            ? named
            : named.Append(new(show, $"And {Wording.Number(keys.Count - MostNamed)} more {state}", "", fixes));
    }

    private Need Asking(StuckKey stuck)
    {
        var key = stuck.State;
        var id = $"asked-{stuck.Key.Id}";
        var title = $"{stuck.Key.Name} asks for more";
        Fix decline = new("Not now", $"{Workshop.AdminKeyUrl(stuck.Key.Id)}/decline", []);

        // Once the budget that they asked for has room, it is their own that is left to raise.
        var wish = key.IsStoppedBy(Payer.Key) && !key.IsStoppedBy(stuck.Wish!.Value) ? Payer.Key : stuck.Wish!.Value;
        if (wish == Payer.Key)
        {
            var (cause, fixes) = TopUp(key);
            return new(id, title, cause, [.. fixes, decline]);
        }

        // A budget that stops them has a need of its own, with the fix.
        var summary = key.BudgetOf(wish)!.Summary;
        return wish == Payer.Group
            ? new(
                id,
                $"{title} for the group {key.Status.Group!.Name}",
                $"{summary}. Raising the group's budget answers them.",
                [.. key.IsStoppedBy(wish) ? [] : GroupNeeds.Raise(room, [key]), decline]
            )
            : new(id, $"{title} for the whole workshop", $"{summary}. Raising the cap answers them.", decline);
    }

    private Need OutOfMoney(StuckKey stuck)
    {
        var (cause, fixes) = TopUp(stuck.State);
        return new($"money-{stuck.Key.Id}", $"{stuck.Key.Name} is out of money", cause, fixes);
    }

    private Need Refused(StuckKey stuck)
    {
        var key = stuck.Key;
        var refusal = stuck.State.Refusal!;
        var url = Workshop.AdminKeyUrl(key.Id);
        return new(
            $"refused-{key.Id}",
            $"{key.Name} was refused {stuck.State.Mistakes} times in a row",
            $"They were told: “{Wording.Line(refusal.Message, 240)}”",
            stuck.State is { Condition: KeyCondition.Disabled, Lacking: [] } && !room.AreCallsPaused
                ? new Fix("Enable the key", $"{url}/enable", [])
                : new Fix("Open their key", url)
        )
        {
            At = refusal.At,
        };
    }

    /// <summary>The top-up with which the key's next call works, or else why there is none.</summary>
    private (string Cause, Fix[] Fixes) TopUp(KeyState key)
    {
        var own = key.BudgetOf(Payer.Key)!;
        var cause =
            !own.Covers(key.LeastNanos) || !key.Lacking.Contains(own) ? $"{own.Summary}."
            : key.WasCutShort ? $"{own.Summary}, and their last answer was cut short."
            : $"{own.Summary}, and their last request needs {Nanos.Format(key.NeededNanos)}.";
        var nanos = Fixes.TopUpNanos(Workshop, own, key.Lacking.Contains(own) ? key.NeededNanos : 0);
        var hindrance = Hindrance.Beyond(key, Payer.Key)
            ?? (nanos > uncommittedNanos ? "The cap is all handed out, so raise that first." : null);
        return hindrance is not null ? ($"{cause} {hindrance}", [])
            : Workshop.Can.ChangeLimit && nanos is { } amount ? (cause, [Fixes.TopUp(Workshop, key.Status, amount)])
            : (cause, []);
    }
}
