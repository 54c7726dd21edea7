using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Api;

/// <summary>Finds the admin key of a request. Cookies are ignored, so no other site can use an organizer's sign-in.</summary>
internal sealed class AdminIdentifier(PortalOptions options, AdminKeyBook adminKeys, TimeProvider time)
{
    private const string Bearer = "Bearer ";

    public async Task<AdminCaller> IdentifyAsync(HttpRequest request)
    {
        var authorization = request.Headers.Authorization.ToString();
        var secret = (
            authorization.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
                ? authorization[Bearer.Length..]
                : request.Headers["x-api-key"].ToString()
        ).Trim();
        if (secret.Length == 0)
        {
            throw Unidentified(
                RefusalCodes.InvalidApiKey,
                "Send an admin key in the Authorization header, after the word Bearer."
            );
        }

        if (options.IsRootKey(secret))
        {
            return new(AdminCaller.RootId, AdminSession.RootActor, AdminScope.Manage, workshop: null, secret);
        }

        var key = secret.StartsWith(AdminKeyBook.SecretStart, StringComparison.Ordinal)
            ? await adminKeys.IdentifyAsync(KeySecret.Hash(secret))
            : null;
        switch (key)
        {
            case null:
                throw Unidentified(
                    RefusalCodes.InvalidApiKey,
                    "This is not an admin key. A key that calls models cannot manage anything; it reads its own standing at /v1/key."
                );
            case { RevokedAt: not null }:
                throw Unidentified(
                    RefusalCodes.KeyRevoked,
                    "This admin key was revoked. Make a new one in the dashboard."
                );
            case { ExpiresAt: { } expiry } when expiry <= time.GetUtcNow():
                throw Unidentified(
                    RefusalCodes.KeyExpired,
                    $"This admin key expired at {expiry.UtcDateTime:s}Z. Make a new one in the dashboard."
                );
            default:
                await adminKeys.NoteUseAsync(key);
                return new(key.Id, $"admin key {key.Name} ({key.Display})", key.Scopes, key.Workshop, secret);
        }
    }

    private static RefusedException Unidentified(string code, string message) => Refused.With(401, code, message);
}
