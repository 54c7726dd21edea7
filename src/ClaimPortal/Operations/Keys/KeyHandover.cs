using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Minting.Worker;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>Gets the maker of a key its secret, which in mint mode has to come from the provider first.</summary>
internal sealed class KeyHandover(MintWaits waits, MintReports reports, HandoverBook book, MintVault vault)
{
    /// <param name="mayReturn">Whether the caller can ask again. If not, a key that is not ready is taken out of the queue.</param>
    /// <returns>The secret, or else how long to wait before asking again.</returns>
    public async Task<(string? Secret, TimeSpan Wait)> CollectAsync(
        Workshop workshop,
        IssuedKey issued,
        string actor,
        bool mayReturn
    )
    {
        var id = issued.Key.Id;
        if (workshop.Can.MakeSecrets)
        {
            return (issued.Secret, default);
        }

        await waits.WaitForKeyAsync(workshop, id);
        var standing = await reports.StandingAsync(workshop, id)
            ?? throw RepeatableCreation.Conflict($"made {id} before the workshop minted at this provider.");
        if (standing.Minted.Stage != MintStage.Live)
        {
            var delay = await waits.DelayOfAsync(workshop, standing)
                ?? new(false, $"{workshop.Upstream.Preset.Title} is slow to make keys.", TimeSpan.FromSeconds(5));
            if (mayReturn)
            {
                return (null, delay.Wait);
            }

            standing = await book.TryWithdrawAsync(workshop, id, actor)
                ? throw NotMade(delay)
                : (await reports.StandingAsync(workshop, id))!;
        }

        var secret = await vault.OpenAsync(standing.Minted)
            ?? throw RepeatableCreation.Conflict($"made {id}, whose secret is no longer kept.");
        if (!mayReturn)
        {
            await book.ForgetSecretsAsync(workshop, id);
        }

        return (secret, default);
    }

    private static RefusedException NotMade(MintDelay delay) =>
        Refused.With(
            delay.IsRateLimit ? 429 : 502,
            delay.IsRateLimit ? RefusalCodes.RateLimitExceeded : RefusalCodes.UpstreamUnavailable,
            $"{delay.Reason} No key was handed out, so it is safe to try again.",
            retryAfter: delay.Wait
        );
}
