using AnyAscii;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.People;
using Minter.Ledger.Reports;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <param name="Members">Its keys that are not revoked.</param>
public sealed record GroupReport(GroupRow Row, GroupStatus Status, int Members);

/// <summary>Reads a workshop's groups, sets their budgets, and renames and deletes them.</summary>
internal sealed class GroupOperations(KeyBook book, Database database, ILedger ledger)
{
    public static string NameOf(string field, string typed) =>
        string.Join(' ', typed.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            is { Length: > 0 and <= GroupRow.MaxNameLength } name
        && !name.Any(char.IsControl)
            ? name
            : throw Refused.Invalid(field, $"must be one line of 1 to {GroupRow.MaxNameLength} characters.");

    public static string NotInMintMode(Workshop workshop) => GroupsInMintMode.Advice(workshop.Upstream.Preset.Title);

    /// <summary>All or none are set. A limit of null follows the workshop file.</summary>
    public Task LimitAsync(Workshop workshop, IReadOnlyList<(string Name, long? Nanos)> limits, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            foreach (var (name, nanos) in limits)
            {
                var group = workshop.Can.MeterCalls
                    ? await keys.LimitGroupAsync(NameOf("name", name), nanos)
                    : throw Refused.NotSupported(NotInMintMode(workshop));
                keys.Audit(actor, "limit group", detail: $"{group.Name}: {Describe(nanos)}");
            }

            return true;
        });

    /// <summary>The roster follows. What the group has spent stays with it.</summary>
    public Task RenameAsync(Workshop workshop, string name, string newName, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            var group = await keys.FindGroupAsync(name) ?? throw NoSuchGroup(workshop, name);
            if (await keys.FindGroupAsync(newName) is { } other && other != group)
            {
                throw Refused.BadRequest(
                    $"There is a group {Quote.Of(other.Name)} already. To join the two, move the members.",
                    "name"
                );
            }

            await keys.RenameGroupAsync(group, newName);
            await RosterBook.RenameGroupsAsync(keys, [group.Folded], newName);
            keys.Audit(actor, "rename group", detail: $"{group.Name} → {newName}");
            return true;
        });

    /// <summary>Their members, with a key or on the roster, are then in no group.</summary>
    public async Task DeleteAsync(Workshop workshop, IReadOnlyList<string> names, string actor)
    {
        // A later group of the same name learns from the record that it needs a balance of its own.
        await ledger.FlushAsync();
        await book.ChangeAsync(workshop, async keys =>
        {
            var known = await keys
                .Db.Set<GroupRow>()
                .Where(group => group.Workshop == workshop.Slug)
                .ToDictionaryAsync(group => group.Folded);
            List<GroupRow> groups =
            [
                .. names.Select(name =>
                    known.GetValueOrDefault(GroupRow.Fold(name)) ?? throw NoSuchGroup(workshop, name)
                ),
            ];
            await keys.DeleteGroupsAsync(groups);
            await RosterBook.RenameGroupsAsync(keys, [.. groups.Select(group => group.Folded)], null);
            keys.Audit(
                actor,
                "delete group",
                detail: groups is [var only] ? only.Name : Wording.Count(groups.Count, "group")
            );
            return true;
        });
    }

    public async Task<IReadOnlyList<string>> NamesAsync(Workshop workshop) =>
        [.. (await GroupLabels.ReadAsync(database, workshop.Slug)).Names];

    /// <summary>The live keys in groups that have no holder: an organizer made them, or the holder is erased.</summary>
    public Task<List<KeyRow>> KeysWithoutHolderAsync(Workshop workshop) =>
        database.ReadAsync(db =>
            db.Set<KeyRow>()
                .Where(key => key.Workshop == workshop.Slug && key.GroupName != null && key.RevokedAt == null)
                .Where(key => !db.Set<Attendee>().Any(holder => holder.KeyId == key.Id && holder.ErasedAt == null))
                .OrderBy(key => key.Id)
                .ToListAsync()
        );

    /// <summary>What to ask before a name makes a new group, where it looks like a slip for one that there is.</summary>
    public async Task<string?> DoubtAsync(Workshop workshop, string? name)
    {
        static string Digits(string text) => string.Concat(text.Where(char.IsDigit));

        var names = name is null ? [] : await NamesAsync(workshop);
        if (name is null || names.Any(known => GroupRow.Fold(known) == GroupRow.Fold(name)))
        {
            return null;
        }

        // Team 2 is no slip for Team 1.
        var spelt = names.Where(known => Digits(known) == Digits(name)).ToLookup(known => known.Transliterate());
        return Spelling.Nearest(name.Transliterate(), spelt.Select(alike => alike.Key)) is { } near
            ? $"{Quote.Of(name)} would be a new group, with a budget of its own. Did you mean {Quote.Of(spelt[near].First())}?"
            : null;
    }

    public static string Describe(long? limit) =>
        limit is { } nanos ? Nanos.FormatExact(nanos) : "as in the workshop file";

    public async Task<GroupReport> ReadAsync(Workshop workshop, string name) =>
        await ListAsync(workshop, [NameOf("name", name)]) is [var group] ? group : throw NoSuchGroup(workshop, name);

    /// <param name="names">Null for all.</param>
    public async Task<List<GroupReport>> ListAsync(Workshop workshop, List<string>? names = null)
    {
        var folded = names?.ConvertAll(GroupRow.Fold);
        var rows = await database.ReadAsync(db =>
            db.Set<GroupRow>()
                .Where(group => group.Workshop == workshop.Slug && (folded == null || folded.Contains(group.Folded)))
                .OrderBy(group => group.Folded)
                .Select(group => new
                {
                    Group = group,
                    Members = db.Set<KeyRow>()
                        .Count(key =>
                            key.Workshop == group.Workshop && key.GroupName == group.Name && key.RevokedAt == null
                        ),
                })
                .ToListAsync()
        );
        return
        [
            .. rows.Zip(await ledger.ReadGroupsAsync(workshop, rows.ConvertAll(row => row.Group)), (row, status) =>
                new GroupReport(row.Group, status, row.Members)
            ),
        ];
    }

    private static RefusedException NoSuchGroup(Workshop workshop, string name) =>
        Refused.NotFound(RefusalCodes.GroupNotFound, $"{workshop.Slug} has no group {Quote.Of(name)}.");
}
