using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <param name="Group">A person's group now.</param>
public sealed record CostLine(
    string Name,
    UsageLine Sums,
    string? Email = null,
    string? Group = null,
    string? KeyId = null
);

/// <summary>What a workshop has cost in a range of UTC days, by person, group and model. Each list has the dearest first.</summary>
public sealed record CostReport(UsageLine Total, List<CostLine> People, List<CostLine> Groups, List<CostLine> Models)
{
    public const string NoGroup = "(in no group)";

    public static Task<CostReport> ReadAsync(Database database, string slug, DateTimeOffset from, DateTimeOffset to) =>
        database.ReadAsync(async db =>
        {
            // One query, so that the three lists see the same requests.
            var sums = await db.Set<UsageDay>()
                .Where(day => day.Workshop == slug && day.Day >= from && day.Day <= to)
                .GroupBy(day => new { day.KeyId, Model = day.KeyId == UsageTotals.WholeWorkshop ? day.Model : null })
                .SumEachAsync((key, sums) => sums with { KeyId = key.KeyId, Model = key.Model });
            var holders = await db.Set<KeyRow>()
                .Where(key => key.Workshop == slug)
                .Select(key => new
                {
                    key.Id,
                    key.Name,
                    key.GroupName,
                    db.Set<Attendee>().FirstOrDefault(attendee => attendee.KeyId == key.Id)!.Email,
                })
                .ToDictionaryAsync(key => key.Id);

            var models = sums.FindAll(line => line.Model is not null);
            var groups = sums.FindAll(line => line.KeyId!.StartsWith(GroupRow.AccountPrefix, StringComparison.Ordinal));
            var total = UsageLine.Sum(models);
            return new CostReport(
                total,
                Sorted(
                    sums.Where(line =>
                            line.Model is null
                            && !line.KeyId!.StartsWith(GroupRow.AccountPrefix, StringComparison.Ordinal)
                        )
                        .Select(line =>
                            holders.TryGetValue(line.KeyId!, out var key)
                                ? new CostLine(key.Name, line, key.Email, key.GroupName, key.Id)
                                : new("(a lost node's estimate)", line)
                        )
                ),
                groups.Count == 0
                    ? []
                    : Sorted(
                        groups
                            .Select(line => new CostLine(line.KeyId![GroupRow.AccountPrefix.Length..], line))
                            .Append(new(NoGroup, total.Plus(UsageLine.Sum(groups), -1)))
                    ),
                Sorted(models.Select(line => new CostLine(line.Model!, line)))
            );
        });

    private static List<CostLine> Sorted(IEnumerable<CostLine> lines) =>
        [
            .. lines
                .Where(line => line.Sums.Requests > 0)
                .OrderByDescending(line => line.Sums.CostNanos)
                .ThenBy(line => line.Name, StringComparer.OrdinalIgnoreCase),
        ];
}
