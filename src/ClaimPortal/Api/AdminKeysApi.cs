using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.AdminKeys;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Api;

/// <summary>Lets the root admin key review and revoke admin keys. Only the dashboard makes them.</summary>
internal sealed class AdminKeysApi(AdminKeyBook book)
{
    public async Task<object> ListAsync() => new Listing<object>((await book.ListAsync()).ConvertAll(Show), null);

    public async Task<object> RevokeAsync(HttpContext http) =>
        Show(
            await book.RevokeAsync((string)http.Request.RouteValues["id"]!, http.Caller().Actor)
                ?? throw Refused.NotFound(
                    RefusalCodes.KeyNotFound,
                    "There is no admin key with this id. Ids start with adm_."
                )
        );

    private static object Show(AdminKeyRow key) =>
        new
        {
            key.Id,
            key.Name,
            key.Display,
            Scopes = key.Scopes.Names(),
            key.Workshop,
            key.ExpiresAt,
            key.CreatedAt,
            key.LastUsedAt,
            key.RevokedAt,
        };
}
