using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Alerts;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.Networking;
using Minter.Ledger.People;
using Minter.Ledger.Prices;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>What the organizer must mend, a sentence or two each.</summary>
internal sealed class Warnings(
    WorkshopCatalog catalog,
    ILedger ledger,
    SignInSettings signIn,
    UpstreamKeys upstreamKeys,
    Outbound outbound,
    Database database,
    SeenPriceBook seenPrices,
    IProviderLoad providerLoad,
    ProviderHealth health,
    AlertOutbox alerts,
    MailQueue mail,
    RefusedAddresses refusedAddresses,
    AddressOperations addresses,
    KeyRing ring
)
{
    /// <summary>For the list of workshops, which must not look well while a provider is failing.</summary>
    public async Task<IReadOnlyList<string>> OfAllAsync()
    {
        List<string> warnings = [.. OfServer(), .. await OfMailAsync(), .. catalog.All.SelectMany(OfUpstream)];
        foreach (var workshop in catalog.All)
        {
            warnings.AddRange(
                (await health.ReadAsync(workshop))
                    .Outages.Take(1)
                    .Select(outage => $"Calls of {workshop.Name} are failing. {outage.Cause}")
            );
        }

        return warnings;
    }

    private IEnumerable<string> OfServer() =>
        [
            .. catalog.Problems,
            .. ledger.Warnings,
            .. signIn.Problems,
            .. outbound.Warning is { } unused ? [unused] : Array.Empty<string>(),
        ];

    private IEnumerable<string> OfUpstream(Workshop workshop) =>
        workshop
            .Upstreams()
            .Where(upstream => !upstream.KeyIsOptional && upstreamKeys.For(upstream) is null)
            .Select(upstream =>
                $"{upstream.ApiKeyEnv} is not set, so nothing of {workshop.Name} can reach "
                + $"{upstream.Preset.Title}. Set it and restart Minter."
            )
            .Distinct();

    private async Task<IEnumerable<string>> OfMailAsync() =>
        !signIn.OffersEmail ? []
        : await mail.FailureAsync() is { } failure ? [$"The last sign-in mail was not sent. {failure}"]
        : await addresses.StatedAsync() is null
            ? ["Sign-in mails have a code and no link, until you set the public address under Address."]
        : [];

    private async Task<IEnumerable<string>> OfRefusedAddressesAsync(Workshop workshop) =>
        signIn.OffersEmail && await refusedAddresses.ListAsync(workshop.Slug) is [_, ..] refused
            ?
            [
                $"The mail server refuses {Effects.Listed(refused)}. Look for a typo in the roster, and upload it again.",
            ]
            : [];

    public async Task<IReadOnlyList<string>> OfWorkshopAsync(Workshop workshop) =>
        [
            .. OfServer(),
            .. await OfMailAsync(),
            .. await OfRefusedAddressesAsync(workshop),
            .. OfUpstream(workshop),
            .. OfQueue(workshop, await providerLoad.ReadQueueAsync(workshop)),
            .. await alerts.ProblemsAsync(workshop),
            .. await LowPricesAsync(workshop),
            .. await database.ReadAsync(db => LockedKeysAsync(db, workshop)),
        ];

    private static IEnumerable<string> OfQueue(Workshop workshop, QueueStanding queue) =>
        queue.Waiting == 0
            ? []
            :
            [
                $"Waiting for the provider: {Wording.Count(queue.Waiting, "call")}, "
                    + $"the longest for {(long)queue.LongestWait.TotalSeconds} s. "
                    + $"A call is refused after {(long)workshop.ProviderLimit.Wait.TotalSeconds} s, "
                    + "unless its key is getting other answers. If this goes on, "
                    + (workshop.ProviderLimit.IsStated ? "check provider_limit in the file, and " : "")
                    + "ask the provider for higher limits.",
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
