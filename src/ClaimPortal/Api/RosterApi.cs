using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Reports;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Api;

/// <summary>Who may claim.</summary>
internal sealed class RosterApi(AdminView view, RosterOperations rosters, RosterComparison comparison, RosterBook book)
{
    public async Task<object> ReadAsync(HttpContext http) =>
        new Listing<object>(await PeopleAsync(view.WorkshopInPath(http)), null);

    public async Task<object> ReplaceAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var query = new ReportQuery(http.Request.Query, "dry_run", "apply", "keep_missing");
        var isDryRun = query.Flag("dry_run");
        var applies = query.Flag("apply");
        var keeps = query.Flag("keep_missing");
        using var file = await JsonBody.BufferAsync(http.Request, RosterReader.MaxBytes);
        var reading = (await comparison.CompleteAsync(workshop, RosterReader.Read(file.ToArray()), _ => keeps)).In(
            workshop
        );
        var changes = isDryRun
            ? await rosters.PreviewAsync(workshop, reading)
            : await rosters.ReplaceAsync(workshop, reading, applies, http.Caller().Actor);
        return await ShowAsync(workshop, changes, reading.Notes);
    }

    /// <summary>A field that is left out stays as it is listed.</summary>
    public async Task<object> PutPersonAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var email = Person.EmailOf(http.PathText("email"));
        var json = new JsonFields(
            await JsonBody.ReadAsync(http.Request, mayBeEmpty: true),
            ["name", "group", "budget_usd"]
        );
        var name = json.ReadOrNull("name", (field, value) => FieldRules.Name(field, JsonFields.Text(field, value)));
        var group = json.ReadOrNull("group", (field, value) =>
            GroupOperations.NameOf(field, JsonFields.Text(field, value))
        );
        var budget = json.ReadOrNull<long?>("budget_usd", (field, value) => FieldRules.Dollars(field, value));
        var isFirst = !await rosters.ExistsAsync(workshop);
        var change = await rosters.PutAsync(workshop, email, new(name, group, budget), http.Caller().Actor);
        return await ShowAsync(workshop, change is null ? [] : [change], isFirst ? [RosterFit.Begun] : []);
    }

    public async Task<object> RemovePersonAsync(HttpContext http)
    {
        var workshop = view.WorkshopInPath(http);
        var change = await rosters.RemoveAsync(workshop, Person.EmailOf(http.PathText("email")), http.Caller().Actor);
        return await ShowAsync(workshop, [change], await rosters.NotesOnRemovalAsync(workshop));
    }

    private async Task<object> ShowAsync(Workshop workshop, List<RosterChange> changes, IReadOnlyList<string> notes)
    {
        var emails = changes.ToLookup(change => change.Kind, change => change.Email);
        return new
        {
            Data = await PeopleAsync(workshop),
            Next = (string?)null,
            Notes = notes,
            Added = emails[RosterChangeKind.Added].ToList(),
            Changed = emails[RosterChangeKind.Changed].ToList(),
            Removed = emails[RosterChangeKind.Removed].ToList(),
        };
    }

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
