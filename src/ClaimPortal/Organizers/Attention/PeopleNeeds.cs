using System.Globalization;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Who is stuck, and why. A few of each kind are named, and the rest counted.</summary>
internal static class PeopleNeeds
{
    private const int MostNamed = 4;
    private const long Cent = Nanos.PerDollar / 100;

    public static IEnumerable<Need> Of(Workshop workshop, List<StuckKey> stuck)
    {
        var silent = stuck.FindAll(key => key is { HasAsked: false, IsPresent: true });
        return
        [
            .. Named(workshop, "asked", "asking for more", stuck.FindAll(key => key.HasAsked), Asking),
            .. Named(workshop, "out-of-money", "out of money", silent.FindAll(key => key.IsOutOfMoney), OutOfMoney),
            .. Named(
                workshop,
                "refused",
                "refused again and again",
                silent.FindAll(key => key.IsRefusedAgain),
                Refused
            ),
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

    private static IEnumerable<Need> Named(
        Workshop workshop,
        string show,
        string state,
        List<StuckKey> keys,
        Func<Workshop, StuckKey, Need> describe
    )
    {
        var named = keys.Take(MostNamed)
            .Select(key => describe(workshop, key) with { Url = workshop.AdminKeyUrl(key.Status.Key.Id) });
        Fix[] fixes =
        [
            new("See all", workshop.PeopleUrl(show)),
            .. show == "refused" ? [] : new Fix[] { new("Top up everyone", $"{workshop.ControlsUrl()}#top-up") },
        ];
        return keys.Count <= MostNamed
            ? named
            : named.Append(new(show, $"And {Wording.Number(keys.Count - MostNamed)} more {state}", "", fixes));
    }

    private static Need Asking(Workshop workshop, StuckKey key) =>
        new(
            $"asked-{key.Status.Key.Id}",
            $"{key.Status.Key.Name} asks for more",
            Money(key),
            [.. TopUp(workshop, key), new("Not now", $"{workshop.AdminKeyUrl(key.Status.Key.Id)}/decline", [])]
        );

    private static Need OutOfMoney(Workshop workshop, StuckKey key) =>
        new($"money-{key.Status.Key.Id}", $"{key.Status.Key.Name} is out of money", Money(key), TopUp(workshop, key));

    private static Need Refused(Workshop workshop, StuckKey stuck)
    {
        var key = stuck.Status.Key;
        var url = workshop.AdminKeyUrl(key.Id);
        return new(
            $"refused-{key.Id}",
            $"{key.Name} was refused {stuck.Refusals} times in a row",
            $"They were told: “{Wording.Line(stuck.Refusal!.Message, 240)}”",
            key.Disabled ? new Fix("Enable the key", $"{url}/enable", []) : new Fix("Open their key", url)
        )
        {
            At = stuck.Refusal.At,
        };
    }

    private static string Money(StuckKey key) =>
        $"{Amounts.Showing(key.Status.SpentNanos).Spent(key.Status.SpentNanos)} of {Nanos.Format(key.Status.LimitNanos ?? 0)}"
        + $"{Wording.Refills(key.Status.Reset)} is spent"
        + (
            key is { IsOutOfMoney: true, Refusal: not null, Status.RemainingNanos: >= Cent }
                ? ", and the rest does not cover their requests."
                : "."
        );

    /// <summary>Half a budget, in whole cents.</summary>
    private static Fix[] TopUp(Workshop workshop, StuckKey key)
    {
        var budget = workshop.BudgetNanos ?? key.Status.LimitNanos ?? 0;
        var nanos = budget == 0 ? Nanos.PerDollar : Math.Max(1, budget / 2 / Cent) * Cent;
        var amount = Nanos.ToDollars(nanos).ToString(CultureInfo.InvariantCulture);
        return workshop.Can.ChangeLimit
            ?
            [
                new(
                    $"Add {Nanos.Format(nanos)}",
                    $"{workshop.AdminKeyUrl(key.Status.Key.Id)}/top-up",
                    [("amount", amount)]
                ),
            ]
            : [];
    }
}
