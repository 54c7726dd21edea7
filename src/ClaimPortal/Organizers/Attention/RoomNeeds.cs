using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Minting;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>What stops the whole room, or soon will.</summary>
internal static class RoomNeeds
{
    private const int NearPercent = 80;

    private static readonly TimeSpan EndsSoon = TimeSpan.FromMinutes(15);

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

    public static IEnumerable<Need> OfPause(RoomState room)
    {
        var workshop = room.Workshop;
        var effect = room.AreCallsPaused ? "Every claim and call is refused." : "Nobody can claim a key.";
        if (room.Pool.Paused)
        {
            yield return new(
                "paused",
                room.AreCallsPaused ? "The workshop is paused" : "Claims are paused",
                workshop.IsActive ? effect : $"{effect} To resume, remove `is_active: false` from the workshop file.",
                workshop.IsActive ? [new Fix("Resume", $"{workshop.AdminUrl()}/pause", [("paused", "no")])] : []
            )
            {
                IsUrgent = true,
            };
        }
    }

    /// <summary>Only the organizer knows when it is out of date, so it stays in their sight.</summary>
    public static IEnumerable<Need> OfNotice(Workshop workshop)
    {
        if (workshop.Notice is { } notice)
        {
            yield return new(
                "notice-up",
                "The room sees your notice",
                $"“{notice}”",
                Fixes.Adjust(workshop, "Take it down", "notice", ""),
                new("Change it", $"{workshop.ControlsUrl()}#notice")
            );
        }
    }

    public static IEnumerable<Need> OfCap(ClaimStanding standing, RoomState room, bool isReached, List<StuckKey> stuck)
    {
        var workshop = room.Workshop;
        var cap = room.Cap;
        var stopped = stuck.Select(key => key.State).Where(key => key.IsStoppedBy(Payer.Workshop)).ToList();
        var isHandedOut = standing is { State: ClaimState.BudgetSpent, Room.UnderCap: 0 };
        var isUrgent = isReached || isHandedOut || stopped.Count > 0;
        if (!isUrgent && (cap.SpentNanos == 0 || cap.SpentNanos < cap.LimitNanos / 100 * NearPercent))
        {
            yield break;
        }

        // A request that is too large for its own key or group does not count.
        var needed = stopped
            .Select(key => key.Lacking[0] == cap ? key.NeededNanos : key.LeastNanos)
            .Append(room.LeastNanos)
            .Max();
        var rest = stopped.Exists(key => key.WasCutShort)
            ? "Answers are cut short for want of more, whatever a key has left."
            : $"The rest does not cover a request that needs {Nanos.Format(needed)}, whatever its key has left.";
        var (title, cause) =
            room.IsCapSpent ? ("The cap is reached", $"{cap.Summary}. Calls are refused, whatever a key has left.")
            : stopped.Count > 0
                ? (isReached ? "The cap is reached" : "The cap is too low for some calls", $"{cap.Summary}. {rest}")
            : isHandedOut ? ("The cap is all handed out", $"Nobody else can claim a key within {cap.Figures.Limit}.")
            : ("The cap is near", $"{cap.Summary}. At the cap, every call is refused.");

        // A quarter more, and enough for one more key.
        Fix[] raise =
            !room.AreCallsPaused
            && Fixes.RaisedNanos(cap, Math.Max(cap.LimitNanos / 4, workshop.BudgetNanos ?? 0), needed) is { } nanos
                ? [Fixes.Adjust(workshop, $"Raise it to {Nanos.Format(nanos)}", "cap_usd", Nanos.ToDollars(nanos))]
                : [];
        yield return new("cap", title, cause, [.. raise, Controls(workshop)]) { IsUrgent = isUrgent };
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
                    Fixes.Adjust(workshop, $"Add {more} places", "max_keys", standing.KeysIssued + more),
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
                Fixes.Adjust(workshop, "Add 30 minutes", "ends_at", $"{end.UtcDateTime:s}"),
                Controls(workshop)
            );
        }
    }

    private static Fix Controls(Workshop workshop) => new("Choose", $"{workshop.ControlsUrl()}#event");
}
