using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Sql;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <param name="Members">Its keys that are not revoked.</param>
public sealed record GroupReport(GroupRow Row, GroupStatus Status, int Members);

/// <summary>Reads a workshop's groups, and sets their budgets.</summary>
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

    public static string Describe(long? limit) =>
        limit is { } nanos ? Nanos.FormatExact(nanos) : "as in the workshop file";

    public async Task<GroupReport> ReadAsync(Workshop workshop, string name) =>
        await ListAsync(workshop, [NameOf("name", name)]) is [var group]
            ? group
            : throw Refused.NotFound(RefusalCodes.GroupNotFound, $"{workshop.Slug} has no group {Quote.Of(name)}.");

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
}
