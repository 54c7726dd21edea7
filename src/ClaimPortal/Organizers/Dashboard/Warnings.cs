using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>What the organizer must mend, a sentence or two each.</summary>
internal sealed class Warnings(
    WorkshopCatalog catalog,
    ILedger ledger,
    SignInSettings signIn,
    UpstreamKeys upstreamKeys,
    Database database,
    KeyRing ring
)
{
    private const decimal PriceTolerance = 0.02m;

    public IEnumerable<string> OfServer() => [.. catalog.Problems, .. ledger.Warnings, .. signIn.Problems];

    public IEnumerable<string> OfUpstream(Workshop workshop) =>
        workshop.Upstream is { KeyIsOptional: false } upstream && upstreamKeys.For(upstream) is null
            ?
            [
                $"{upstream.ApiKeyEnv} is not set, so nothing of {workshop.Name} can reach "
                    + $"{upstream.Preset.Title}. Set it and restart Minter.",
            ]
            : [];

    public async Task<IReadOnlyList<string>> OfWorkshopAsync(Workshop workshop) =>
        [
            .. OfServer(),
            .. OfUpstream(workshop),
            .. await database.ReadAsync(db => LowPricesAsync(db, workshop)),
            .. await database.ReadAsync(db => LockedKeysAsync(db, workshop)),
        ];

    /// <summary>Each model is judged by its latest day alone, so that mended prices clear the warning and old ones hide no rise.</summary>
    private static async Task<IEnumerable<string>> LowPricesAsync(LedgerDb db, Workshop workshop)
    {
        var days = await db.Set<UsageDay>()
            .Where(day =>
                day.Workshop == workshop.Slug && day.KeyId == UsageTotals.WholeWorkshop && day.ProviderCostNanos > 0
            )
            .GroupBy(day => new { day.Model, day.Day })
            .Select(group => new
            {
                group.Key.Model,
                group.Key.Day,
                Theirs = group.Sum(day => day.ProviderCostNanos),
                Ours = group.Sum(day => day.ComparedCostNanos),
            })
            .ToListAsync();
        return days.GroupBy(day => day.Model, (_, ofModel) => ofModel.MaxBy(day => day.Day)!)
            .Where(day =>
                day.Theirs - day.Ours > day.Theirs * PriceTolerance && workshop.FindModel(day.Model) is not null
            )
            .Select(day =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"The prices of {day.Model} are {100m * (day.Theirs - day.Ours) / day.Theirs:0.#}% too low: "
                        + $"on {day.Day:d MMM} (UTC) {workshop.Upstream.Preset.Title} reported {Nanos.Format(day.Theirs)} "
                        + $"where Minter charged {Nanos.Format(day.Ours)}. Raise them in the workshop file, or the bill can pass the cap."
                )
            );
    }

    private async Task<IEnumerable<string>> LockedKeysAsync(LedgerDb db, Workshop workshop)
    {
        var locked = await db.Set<Attendee>()
            .CountAsync(attendee =>
                attendee.Workshop == workshop.Slug
                && attendee.KeyRingId != null
                && attendee.KeyRingId != ring.Id
                && db.Set<KeyRow>().Any(key => key.Id == attendee.KeyId && key.RevokedAt == null)
            );
        return locked == 0
            ? []
            :
            [
                $"MINTER_SECRET has changed, so {Wording.Count(locked, "stored key")} cannot be shown again. "
                    + "Keys keep working. Put the earlier secret back on every "
                    + $"node{(!workshop.Can.MakeSecrets ? "" : ", or have attendees press “Replace my key”")}.",
            ];
    }
}
