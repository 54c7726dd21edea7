using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <summary>One group's line of the form.</summary>
/// <param name="Was">What the form first showed. Null where it does not say.</param>
internal sealed record GroupLine(string Name, string Typed, string? Was)
{
    public const string WasField = $"{FormValues.Was}limit_usd";

    /// <summary>Names its field in a refusal.</summary>
    public string Field => $"group {Name}";

    public static IEnumerable<GroupLine> Of(IFormCollection form) =>
        form["name"]
            .Zip(form["limit_usd"])
            .Select(
                (line, index) =>
                    new GroupLine(line.First ?? "", line.Second?.Trim() ?? "", form[WasField].ElementAtOrDefault(index))
            );
}

/// <summary>Saves the budgets of all the groups whose field was changed, or of none.</summary>
internal sealed class GroupForms(GroupOperations groups, Effects effects, RosterPages pages)
{
    public const int MostFields = (3 * RosterPages.MostShown) + 10;

    public Task<IResult> SaveAsync(AdminVisit visit)
    {
        var labels = GroupLine
            .Of(visit.Form)
            .DistinctBy(line => line.Field)
            .ToDictionary(line => line.Field, line => line.Name);
        labels["name"] = "Group";
        return visit.ActAsync(
            RosterPages.UrlOf(visit.Workshop),
            () => pages.ShowAsync(visit),
            () => TrySaveAsync(visit),
            labels
        );
    }

    private async Task<Feedback> TrySaveAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var known = (await groups.ListAsync(workshop)).ToDictionary(group => group.Row.Folded, group => group.Row);
        List<Change> changes =
        [
            .. from line in GroupLine.Of(visit.Form)
            where line.Typed != line.Was
            let row = known.GetValueOrDefault(GroupRow.Fold(line.Name))
            let change = new Change(line, row?.LimitNanos, FormValues.Dollars(line.Field, line.Typed))
            where row is null || change.Before != change.After
            select change,
        ];
        if (changes.Count == 0)
        {
            return Feedback.Unchanged("The groups have these budgets already.");
        }

        if (visit.Question("Yes, save", await EffectsAsync(workshop, changes)) is { } question)
        {
            return question;
        }

        await groups.LimitAsync(
            workshop,
            changes.ConvertAll(change => (change.Line.Name, change.After)),
            visit.Admin.Actor
        );
        string InForce(long? limit) =>
            (limit ?? workshop.GroupBudgetNanos) is { } nanos ? Nanos.FormatExact(nanos) : "no limit";
        return Feedback
            .Done([
                "Saved.",
                .. changes.Select(change =>
                    $"{change.Line.Name}: {InForce(change.Before)} → {GroupOperations.Describe(change.After)}"
                ),
            ])
            .WithUndo($"{workshop.AdminUrl()}/groups", [.. changes.SelectMany(change => change.Reverse)]);
    }

    private async Task<IEnumerable<string?>> EffectsAsync(Workshop workshop, List<Change> changes)
    {
        var usual = workshop.GroupBudgetNanos;
        var limits = changes.ToLookup(change => GroupRow.Fold(change.Line.Name), change => change.After ?? usual);
        return
        [
            .. from change in changes
            where change.Line.Was is { } shown && shown != FormValues.Text(change.Before)
            select $"The budget of {change.Line.Name} has changed since your page showed it, "
                + $"and is now {GroupOperations.Describe(change.Before)}.",
            .. changes.Select(change =>
                Effects.Tenfold(change.After, change.Before, usual, $"{change.Line.Name}’s budget")
            ),
            await effects.StopsAsync(workshop, "with their group’s budget spent", key =>
                key.Group is { } group && limits[GroupRow.Fold(group.Name)].ToList() is [.., var limit]
                    ? key with
                    {
                        Group = group with { LimitNanos = limit },
                    }
                    : key
            ),
        ];
    }

    private sealed record Change(GroupLine Line, long? Before, long? After)
    {
        public (string, string)[] Reverse =>
            [("name", Line.Name), ("limit_usd", FormValues.Text(Before)), (GroupLine.WasField, FormValues.Text(After))];
    }
}
