using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Keys;
using Minter.Ledger.Minting;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Api;

internal sealed class KeysApi(
    AdminView view,
    KeyOperations operations,
    KeyDirectory directory,
    KeyShapes shapes,
    KeyHandover handover,
    PortalOptions options
)
{
    public async Task<object> CreateAsync(HttpContext http)
    {
        var caller = http.Caller();
        var fields = KeyFields.ForCreation(await JsonBody.ReadAsync(http.Request));
        var workshop = view.OneWorkshop(caller, fields.Workshop);
        var repeatable = RepeatableOf(http.Request, caller);
        var (issued, isRepeat) = await operations.CreateAsync(workshop, fields, caller.Actor, repeatable);
        var (secret, wait) = await handover.CollectAsync(
            workshop,
            issued,
            caller.Actor,
            mayReturn: repeatable is not null
        );

        http.Response.StatusCode = secret is null ? StatusCodes.Status202Accepted : StatusCodes.Status201Created;
        http.Response.Headers.Location = $"/api/v1/keys/{issued.Key.Id}";
        http.Response.Headers["Idempotent-Replayed"] = isRepeat ? "true" : null;
        if (secret is null)
        {
            http.AskToRetry(wait);
        }

        return workshop.Can.MakeSecrets && !isRepeat
            ? KeyObject.Of(Standings.OfNewKey(workshop, issued.Key)) with
            {
                Key = secret,
            }
            : await ShowAsync(workshop, (await view.KeyAsync(caller, issued.Key.Id)).Key, secret);
    }

    public async Task<object> ListAsync(HttpContext http)
    {
        var query = new ReportQuery(http.Request.Query, ["workshop", "status", "search", .. ReportQuery.PagingNames]);
        var workshops = view.Workshops(http.Caller(), query.Text("workshop"));
        var page = await directory.ListAsync(
            workshops,
            query.Choice<KeyFilter>("status", KeyDirectory.FilterNames) ?? KeyFilter.Issued,
            query.Text("search"),
            query.KeyPaging()
        );
        var shown = await Task.WhenAll(
            workshops.Select(workshop =>
                shapes.ShowAsync(workshop, [.. page.Data.Where(key => key.Workshop == workshop.Slug)])
            )
        );
        return new Listing<object>(
            [
                .. shown
                    .SelectMany(keys => keys)
                    .OrderByDescending(key => key.Id, StringComparer.Ordinal)
                    .Select(key => key.Body),
            ],
            page.Next
        );
    }

    public async Task<object> ReadAsync(HttpContext http)
    {
        var (workshop, key) = await view.KeyInPathAsync(http);
        return await ShowAsync(workshop, key);
    }

    public async Task<object> ChangeAsync(HttpContext http)
    {
        var (workshop, key) = await view.KeyInPathAsync(http);
        var fields = KeyFields.ForChange(await JsonBody.ReadAsync(http.Request));
        return await ShowChangedAsync(
            http,
            workshop,
            await operations.ChangeAsync(workshop, key.Id, fields, http.Caller().Actor)
        );
    }

    public async Task<object> TopUpAsync(HttpContext http)
    {
        const string Amount = "amount_usd";
        var caller = http.Caller();
        var (workshop, key) = await view.KeyInPathAsync(http);
        var json = new JsonFields(await JsonBody.ReadAsync(http.Request), [Amount, Raise.EveryPeriodField]);
        var raise = new Raise(
            json.Read(Amount, FieldRules.Dollars)?.Value is > 0 and var nanos
                ? nanos
                : throw Refused.Invalid(Amount, "must be a number of dollars above 0."),
            json.Read(Raise.EveryPeriodField, JsonFields.Flag)?.Value ?? false
        );
        await operations.TopUpAsync(
            workshop,
            key.Id,
            raise,
            shownLimit: null,
            caller.Actor,
            RepeatableOf(http.Request, caller)
        );
        return await ShowChangedAsync(http, workshop, (await view.KeyInPathAsync(http)).Key);
    }

    public async Task<object> RotateAsync(HttpContext http)
    {
        var (workshop, key) = await view.KeyInPathAsync(http);
        var issued = await operations.RotateAsync(workshop, key.Id, http.Caller().Actor);
        return await ShowAsync(workshop, issued.Key, issued.Secret);
    }

    public async Task<object> RevokeAsync(HttpContext http)
    {
        var (workshop, key) = await view.KeyInPathAsync(http);
        return await ShowChangedAsync(
            http,
            workshop,
            await operations.RevokeAsync(workshop, key.Id, http.Caller().Actor)
        );
    }

    /// <summary>Null for a request without the header.</summary>
    private RepeatableCreation? RepeatableOf(HttpRequest request, AdminCaller caller) =>
        RepeatableCreation.Of(request.Headers[RepeatableCreation.Header], caller.Id, caller.Secret, options.Secret);

    private async Task<object> ShowAsync(Workshop workshop, KeyRow key, string? secret = null) =>
        (await shapes.ShowAsync(workshop, [key], secret))[0].Body;

    private async Task<object> ShowChangedAsync(HttpContext http, Workshop workshop, KeyRow key)
    {
        var shown = (await shapes.ShowAsync(workshop, [key]))[0];
        http.Response.StatusCode = shown.HasUnsentChange ? StatusCodes.Status202Accepted : StatusCodes.Status200OK;
        return shown.Body;
    }
}
