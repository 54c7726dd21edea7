using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Ledger.Prices;
using Minter.Ledger.Sql;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>What the organizer must mend, a sentence or two each.</summary>
internal sealed class Warnings(
    WorkshopCatalog catalog,
    ILedger ledger,
    SignInSettings signIn,
    UpstreamKeys upstreamKeys,
    Database database,
    SeenPriceBook seenPrices,
    KeyRing ring
)
{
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
            .. PriceCautions.For(workshop).Select(caution => caution.Message),
            .. await LowPricesAsync(workshop),
            .. await database.ReadAsync(db => LockedKeysAsync(db, workshop)),
        ];

    private async Task<IEnumerable<string>> LowPricesAsync(Workshop workshop) =>
        from known in await seenPrices.ReadAsync(workshop)
        where known.Seen.Corrections(known.Model).Any(price => PriceCautions.IsTooLow(price.InFile, price.Seen))
        select known.Seen.Advice(known.Model);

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
