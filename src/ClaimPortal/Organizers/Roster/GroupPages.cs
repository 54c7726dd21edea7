using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <summary>One group's members, and renaming and deleting groups.</summary>
internal sealed class GroupPages(GroupOperations groups, RosterPages pages)
{
    public Task<IResult> ShowAsync(AdminVisit visit) => ShowAsync(visit, visit.Query("name").Text("name") ?? "");

    public Task<IResult> RenameAsync(AdminVisit visit)
    {
        var name = visit.Form["group"].ToString();
        return visit.ActAsync(
            RosterPages.UrlOf(visit.Workshop),
            () => ShowAsync(visit, name),
            async () =>
            {
                var newName = GroupOperations.NameOf("name", visit.Form["name"].ToString());
                if (newName == name)
                {
                    return Feedback.Unchanged("The group has that name already.");
                }

                await groups.RenameAsync(visit.Workshop, name, newName, visit.Admin.Actor);
                return Feedback
                    .Done($"Renamed the group {name} to {newName}.")
                    .WithUndo($"{visit.Workshop.AdminUrl()}/group/rename", ("group", newName), ("name", name));
            },
            new Dictionary<string, string> { ["name"] = "Name" }
        );
    }

    public Task<IResult> DeleteAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            var name = visit.Form["group"].ToString();
            var members = (await FindAsync(visit.Workshop, name))?.Names ?? [];
            var effect =
                members.Count == 0
                    ? null
                    : $"{Effects.Listed(members)} would be in no group, and the budget of {name} would no longer limit them.";
            if (visit.Question("Yes, delete it", effect) is { } question)
            {
                return question;
            }

            await groups.DeleteAsync(visit.Workshop, [name], visit.Admin.Actor);
            return Feedback.Done($"Deleted the group {name}. What it has spent stays under Usage.");
        });

    public Task<IResult> DeleteEmptyAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            List<string> names =
            [
                .. (await pages.GroupsAsync(visit.Workshop))
                    .Where(group => group.Names.Count == 0)
                    .Select(group => group.Report.Row.Name),
            ];
            if (names.Count == 0)
            {
                return Feedback.Unchanged("Every group has members.");
            }

            await groups.DeleteAsync(visit.Workshop, names, visit.Admin.Actor);
            return Feedback.Done(
                $"Deleted {Wording.Count(names.Count, "group")} with no members: {Effects.Listed(names)}."
            );
        });

    private Task<IResult> ActAsync(AdminVisit visit, Func<Task<Feedback>> act) =>
        visit.ActAsync(RosterPages.UrlOf(visit.Workshop), () => pages.ShowAsync(visit), act);

    /// <summary>A group that has just been renamed or deleted leads to the list.</summary>
    private async Task<IResult> ShowAsync(AdminVisit visit, string name) =>
        await FindAsync(visit.Workshop, name) is { } group
            ? Page.Show<GroupPage, GroupView>(group, visit.Status)
            : await pages.ShowAsync(visit);

    private async Task<GroupView?> FindAsync(Workshop workshop, string name) =>
        (await pages.GroupsAsync(workshop)).Find(group => group.Report.Row.Folded == GroupRow.Fold(name));
}
