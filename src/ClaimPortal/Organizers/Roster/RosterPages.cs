using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <param name="Members">Everyone on the roster, and whoever else has a key that they claimed.</param>
/// <param name="Found">Those whom the search finds. Who has not claimed comes first.</param>
public sealed record RosterView(
    Workshop Workshop,
    bool Exists,
    IReadOnlyList<Member> Members,
    string Search,
    IReadOnlyList<Member> Found,
    IReadOnlyList<GroupView> Groups
);

/// <param name="Members">With a key or on the roster.</param>
/// <param name="OtherKeys">Its live keys that an organizer made, or whose holder is erased.</param>
public sealed record GroupView(
    Workshop Workshop,
    GroupReport Report,
    IReadOnlyList<Member> Members,
    IReadOnlyList<KeyRow> OtherKeys
)
{
    public string Url => $"{Workshop.AdminUrl()}/group?name={Uri.EscapeDataString(Report.Row.Name)}";

    public List<string> Names =>
        [
            .. Members.Select(member => member.TermsIn(Workshop).Name ?? member.Email),
            .. OtherKeys.Select(key => key.Name),
        ];
}

/// <summary>The class as it stands now.</summary>
internal sealed class RosterPages(RosterOperations rosters, GroupOperations groups, ExportLog exports)
{
    public const int MostShown = 500;

    public static string UrlOf(Workshop workshop) => $"{workshop.AdminUrl()}/roster";

    public async Task<IResult> ShowAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var exists = await rosters.ExistsAsync(workshop);
        var everyone = await rosters.ListAsync(workshop);
        var members = everyone.FindAll(member => member.Row is not null || (exists && member.LiveKey is not null));
        var search = visit.Text("q");
        var pattern = new Regex(NamePattern.For(search));
        var found = members.Where(member =>
            search is "" || pattern.IsMatch($"{member.TermsIn(workshop).Name} {member.Email}")
        );
        return Page.Show<RosterPage, RosterView>(
            new(
                workshop,
                exists,
                members,
                search,
                [.. found.OrderBy(member => member.Key is not null)],
                await GroupsAsync(workshop, everyone)
            ),
            visit.Status
        );
    }

    public async Task<List<GroupView>> GroupsAsync(Workshop workshop) =>
        await GroupsAsync(workshop, await rosters.ListAsync(workshop));

    /// <summary>It uploads as it is, and then changes no key.</summary>
    public async Task<IResult> ExportAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        await exports.BeginAsync(workshop, visit.Admin, "export roster");
        return new CsvFile<Member>(
            $"{workshop.Slug}-roster.csv",
            (await rosters.ListAsync(workshop)).FindAll(member => member.Row is not null),
            ("email", member => member.Email),
            ("name", member => member.TermsIn(workshop).Name),
            ("group", member => member.TermsIn(workshop).Group),
            ("budget", member => Nanos.ToDollars(member.TermsIn(workshop).ListableBudgetNanos)),
            ("claimed", member => member.Key is not null)
        );
    }

    private async Task<List<GroupView>> GroupsAsync(Workshop workshop, List<Member> everyone)
    {
        var members = everyone
            .Where(member => member.Key?.RevokedAt is null)
            .ToLookup(member => GroupRow.Fold(member.TermsIn(workshop).Group ?? ""));
        var otherKeys = (await groups.KeysWithoutHolderAsync(workshop)).ToLookup(key => key.GroupName);
        return (await groups.ListAsync(workshop)).ConvertAll(group => new GroupView(
            workshop,
            group,
            [.. members[group.Row.Folded]],
            [.. otherKeys[group.Row.Name]]
        ));
    }
}
