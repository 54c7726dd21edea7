using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.AdminKeys;
using Minter.ClaimPortal.Api.Wire;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Api.Keys;

internal sealed class KeysApi(AdminView view, KeyDesk desk, ILedger ledger, PortalOptions options)
{
    public async Task<object> CreateAsync(HttpContext http)
    {
        var caller = http.Caller();
        var fields = KeyFields.ForCreation(await JsonBody.ReadAsync(http.Request));
        var workshop = view.OneWorkshop(caller, fields.Workshop);
        var (issued, isRepeat) = await desk.CreateAsync(workshop, fields, caller.Actor, RepeatableCreation.Of(http.Request, caller, options.Secret));
        var key = await ShowAsync(workshop, issued.Key);
        http.Response.StatusCode = StatusCodes.Status201Created;
        http.Response.Headers.Location = $"/api/v1/keys/{key.Id}";
        if (isRepeat)
        {
            http.Response.Headers["Idempotent-Replayed"] = "true";
        }

        return key with { Key = issued.Secret };
    }

    public async Task<object> ReadAsync(HttpContext http)
    {
        var (workshop, key) = await FindAsync(http);
        return await ShowAsync(workshop, key);
    }

    public async Task<object> ChangeAsync(HttpContext http)
    {
        var (workshop, key) = await FindAsync(http);
        var fields = KeyFields.ForChange(await JsonBody.ReadAsync(http.Request));
        return await ShowAsync(workshop, await desk.ChangeAsync(workshop, key.Id, fields, http.Caller().Actor));
    }

    public async Task<object> RotateAsync(HttpContext http)
    {
        var (workshop, key) = await FindAsync(http);
        var issued = await desk.RotateAsync(workshop, key.Id, http.Caller().Actor);
        return await ShowAsync(workshop, issued.Key) with { Key = issued.Secret };
    }

    public async Task<object> RevokeAsync(HttpContext http)
    {
        var (workshop, key) = await FindAsync(http);
        return await ShowAsync(workshop, await desk.RevokeAsync(workshop, key.Id, http.Caller().Actor));
    }

    private Task<(Workshop Workshop, KeyRow Key)> FindAsync(HttpContext http) => view.KeyAsync(http.Caller(), (string)http.Request.RouteValues["id"]!);

    private async Task<KeyObject> ShowAsync(Workshop workshop, KeyRow key) => KeyObject.Of((await ledger.ReadKeysAsync(workshop, [key]))[0]);
}
