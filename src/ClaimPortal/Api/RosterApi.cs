using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Reports;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Api;

/// <summary>Who may claim, and the groups that they are in.</summary>
internal sealed class RosterApi(AdminView view, RosterOperations rosters, GroupOperations groups, RosterBook book)
{
    public async Task<object> ReadAsync(HttpContext http) =>
        new Listing<object>(await PeopleAsync(view.WorkshopInPath(http)), null);

    public async Task<object> ReplaceAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        using var file = await JsonBody.BufferAsync(http.Request, RosterReader.MaxBytes);
        var reading = RosterOperations.Read(workshop, file.ToArray());
        await rosters.ReplaceAsync(workshop, reading, http.Caller().Actor);
        return new
        {
            Data = await PeopleAsync(workshop),
            Next = (string?)null,
            reading.Notes,
        };
    }

    public async Task<object> ListGroupsAsync(HttpContext http) =>
        new Listing<GroupObject>(
            [.. (await groups.ListAsync(view.WorkshopInPath(http))).Select(group => GroupObject.Of(group.Status))],
            null
        );

    public async Task<object> ReadGroupAsync(HttpContext http) =>
        GroupObject.Of((await groups.ReadAsync(view.WorkshopInPath(http), NameIn(http))).Status);

    public async Task<object> LimitGroupAsync(HttpContext http)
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
        await groups.LimitAsync(workshop, [(NameIn(http), limit.Value)], http.Caller().Actor);
        return await ReadGroupAsync(http);
    }

    // Kestrel leaves %2F in a path encoded, and a group's name may hold a slash.
    private static string NameIn(HttpContext http) =>
        ((string)http.Request.RouteValues["name"]!).Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    private async Task<List<object>> PeopleAsync(Workshop workshop) =>
        (await book.ListAsync(workshop.Slug)).ConvertAll<object>(entry => new
        {
            entry.Row.Email,
            entry.Row.Name,
            Group = entry.Row.GroupName,
            BudgetUsd = Nanos.ToDollars(entry.Row.BudgetNanos),
            entry.KeyId,
        });
}
