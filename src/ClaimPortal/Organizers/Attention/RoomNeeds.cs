using System.Globalization;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>What stops the whole room, or soon will.</summary>
internal static class RoomNeeds
{
    private const int NearPercent = 80;

    private static readonly TimeSpan EndsSoon = TimeSpan.FromMinutes(15);

    public static Need Of(Workshop workshop, Outage outage) =>
        new(
            $"outage-{outage.Model}",
            outage.Model is null
                ? "The provider refuses every call"
                : $"The provider is failing for {workshop.FindModel(outage.Model)?.Label ?? outage.Model}",
            $"{outage.Cause} The last {(outage.Calls == 1 ? "call" : $"{outage.Calls} calls")} failed. "
                + (
                    outage.Model is null ? "Mend the account at the provider; a new key needs a restart of Minter."
                    : workshop.Models.Count > 1 ? "Tell the room to use another model for now."
                    : "If it goes on, add another model to the workshop file."
                ),
            new Fix("See who it hit", workshop.PeopleUrl("failed"))
        )
        {
            IsUrgent = true,
            At = outage.LastAt,
        };

    public static IEnumerable<Need> OfMinting(Workshop workshop, MintOverview overview)
    {
        string?[] troubles =
        [
            overview.AwaitsGuardrail && overview.Problems.Any()
                ? "Claims wait until the workshop has a guardrail."
                : null,
            overview.Unbound > 0 ? $"{Wording.Count(overview.Unbound, "unbound key")} can call any model." : null,
            overview.Strays.Count > 0 ? $"There may be {Wording.Count(overview.Strays.Count, "stray key")}." : null,
            .. overview.Problems,
        ];
        if (string.Join(" ", troubles.OfType<string>()) is { Length: > 0 } cause)
        {
            var url = $"{workshop.AdminUrl()}/minting";
            yield return new(
                "mint-trouble",
                $"Trouble at {workshop.Upstream.Preset.Title}",
                cause,
                new("Retry now", $"{url}/retry", []),
                new("See the details", url)
            )
            {
                IsUrgent = overview.Problems.Any(),
            };
        }
    }

    public static IEnumerable<Need> OfCap(ClaimStanding standing, bool isReached)
    {
        var workshop = standing.Workshop;
        var pool = standing.Pool;
        var isHandedOut = standing is { State: ClaimState.BudgetSpent, Room.UnderCap: 0 };
        if (!isReached && !isHandedOut && (pool.SpentNanos == 0 || pool.SpentNanos < pool.CapNanos / 100 * NearPercent))
        {
            yield break;
        }

        // A quarter more, and enough for one more key, in whole dollars.
        var more = Math.Max(pool.CapNanos / 4, Math.Max(workshop.BudgetNanos ?? 0, 1));
        var raised = Math.Min(
            Nanos.MaxDollars,
            (Math.Max(pool.CapNanos, pool.SpentNanos) + more + Nanos.PerDollar - 1) / Nanos.PerDollar
        );
        var figures =
            $"{Nanos.Format(pool.SpentNanos)} of {Nanos.Format(pool.CapNanos)}{Wording.Refills(workshop.CapReset)} is spent.";
        var (title, cause) =
            isReached ? ("The cap is reached", $"{figures} Calls are refused, whatever a key has left.")
            : isHandedOut
                ? ("The cap is all handed out", $"Nobody else can claim a key within {Nanos.Format(pool.CapNanos)}.")
            : ("The cap is near", $"{figures} At the cap, every call is refused.");
        yield return new(
            "cap",
            title,
            cause,
            Adjusting(workshop, $"Raise it to {Nanos.Format(raised * Nanos.PerDollar)}", "cap_usd", raised),
            Controls(workshop)
        )
        {
            IsUrgent = isReached || isHandedOut,
        };
    }

    public static IEnumerable<Need> OfPlaces(ClaimStanding standing)
    {
        var workshop = standing.Workshop;
        var more = Math.Max(10, standing.KeysIssued / 100 * 10);
        if (standing.State == ClaimState.Full)
        {
            yield return standing.Room.AtProvider == 0
                ? new(
                    "full",
                    "Every place is taken",
                    $"{workshop.Upstream.Preset.Title} allows the account no more keys. Revoke some."
                )
                : new(
                    "full",
                    "Every place is taken",
                    $"Nobody else can claim a key. More places do not raise the cap of {Nanos.Format(standing.Pool.CapNanos)}.",
                    Adjusting(workshop, $"Add {more} places", "max_keys", standing.KeysIssued + more),
                    Controls(workshop)
                );
        }
    }

    /// <param name="isBusy">Whether calls are still being made, or refused.</param>
    public static IEnumerable<Need> OfEnd(Workshop workshop, DateTimeOffset now, bool isBusy)
    {
        if (isBusy && workshop is { Can.FollowFile: true, KeysExpireAt: { } expiry } && expiry - now < EndsSoon)
        {
            var end = (expiry > now ? expiry : now).AddMinutes(30) - workshop.ExpiresBuffer;
            yield return new(
                "end",
                expiry > now ? $"Keys expire in {Math.Ceiling((expiry - now).TotalMinutes)} min" : "Keys have expired",
                "People are still using theirs.",
                Adjusting(workshop, "Add 30 minutes", "ends_at", $"{end.UtcDateTime:s}"),
                Controls(workshop)
            );
        }
    }

    private static Fix Adjusting(Workshop workshop, string label, string field, object value) =>
        new(label, $"{workshop.AdminUrl()}/adjust", [(field, Convert.ToString(value, CultureInfo.InvariantCulture)!)]);

    private static Fix Controls(Workshop workshop) => new("Choose", $"{workshop.ControlsUrl()}#event");
}
