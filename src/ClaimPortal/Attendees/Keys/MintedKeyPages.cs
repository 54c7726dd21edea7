using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Minting.Worker;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <param name="Wait">Known only under a rate limit.</param>
public sealed record QueueView(Workshop Workshop, int Place, TimeSpan? Wait, bool IsFailing);

/// <summary>What an attendee sees in the place of the key page while the provider has no key for them.</summary>
internal sealed class MintedKeyPages(MintWaits waits, MintVault vault, TimeProvider time)
{
    /// <summary>Long enough for a provider that is not busy, so that most people never see the queue.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public Task WaitBrieflyAsync(Workshop workshop, string keyId) => waits.WaitForKeyAsync(workshop, keyId, Patience);

    public Task<string?> SecretAsync(MintStanding standing) => vault.OpenAsync(standing.Minted);

    /// <summary>Null where the key page can be shown.</summary>
    public async Task<IResult?> InsteadOfKeyAsync(KeyReport report)
    {
        var workshop = report.Workshop;
        var standing = report.Minting;
        if (workshop.Can.MakeSecrets || standing is { IsReady: true } || report.Key.RevokedAt is not null)
        {
            return null;
        }

        if (standing is null || report.Key.ExpiresAt <= time.GetUtcNow())
        {
            var reason = standing is null
                ? "The workshop has changed how it hands out keys since you claimed yours."
                : "The workshop ended before the provider had made it.";
            return Page.Message(
                StatusCodes.Status410Gone,
                "Your key is not available",
                $"{reason} Ask the organizer for another."
            );
        }

        var delay = standing.Place is null ? null : await waits.DelayOfAsync(workshop, standing);
        return Page.Show<QueuePage, QueueView>(
            new(workshop, standing.Place ?? 1, delay?.Wait, delay is { IsRateLimit: false })
        );
    }
}
