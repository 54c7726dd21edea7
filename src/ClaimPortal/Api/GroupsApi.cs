using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Api;

internal sealed class GroupsApi(AdminView view, GroupOperations groups)
{
    public async Task<object> ListAsync(HttpContext http) =>
        new Listing<GroupObject>(
            [.. (await groups.ListAsync(view.WorkshopInPath(http))).Select(group => GroupObject.Of(group.Status))],
            null
        );

    public Task<object> ReadAsync(HttpContext http) => ShowAsync(view.WorkshopInPath(http), http.PathText("name"));

    public async Task<object> LimitAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var limit = new JsonFields(await JsonBody.ReadAsync(http.Request), ["limit_usd"]).ReadOrNull<long?>(
            "limit_usd",
            (field, value) => FieldRules.Dollars(field, value)
        )
            ?? throw Refused.Invalid(
                "limit_usd",
                "is missing. Send dollars, or null to follow group_budget_usd in the file."
            );
        await groups.LimitAsync(workshop, [(http.PathText("name"), limit.Value)], http.Caller().Actor);
        return await ReadAsync(http);
    }

    public async Task<object> RenameAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var name = new JsonFields(await JsonBody.ReadAsync(http.Request), ["name"]).Read("name", (field, value) =>
            GroupOperations.NameOf(field, JsonFields.Text(field, value))
        )
            ?? throw Refused.Invalid("name", "is missing. Send the group's new name.");
        await groups.RenameAsync(
            workshop,
            (await groups.ReadAsync(workshop, http.PathText("name"))).Row.Name,
            name.Value,
            http.Caller().Actor
        );
        return await ShowAsync(workshop, name.Value);
    }

    /// <summary>Gives the group as it stood.</summary>
    public async Task<object> DeleteAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var group = await groups.ReadAsync(workshop, http.PathText("name"));
        await groups.DeleteAsync(workshop, [group.Row.Name], http.Caller().Actor);
        return GroupObject.Of(group.Status);
    }

    private async Task<object> ShowAsync(Workshop workshop, string name) =>
        GroupObject.Of((await groups.ReadAsync(workshop, name)).Status);
}
