using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Organizers.Attention;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <param name="Sort">name, claimed, used, requests or spent; a leading minus sorts downwards.</param>
/// <param name="Show">One of <see cref="PeopleFilter"/>, or empty for everyone.</param>
public sealed record TableQuery(string Search, string Show, string Sort, int Page)
{
    private const string Newest = "-claimed";

    public static ValueTask<TableQuery> BindAsync(HttpContext http)
    {
        var query = http.Request.Query;
        var sort = query["sort"].ToString();
        return ValueTask.FromResult(
            new TableQuery(
                Wording.Line(query["q"], EmailAddress.MaxLength),
                Wording.Line(query["show"], 250) is var show && PeopleFilter.LabelOf(show) is not null ? show : "",
                sort.TrimStart('-') is "name" or "claimed" or "used" or "requests" or "spent" ? sort : Newest,
                int.TryParse(query["page"], out var page) ? page : 1
            )
        );
    }

    public string ToQueryString() =>
        $"?q={Uri.EscapeDataString(Search)}&show={Uri.EscapeDataString(Show)}&sort={Sort}&page={Page}";
}

/// <param name="SpentNanos">Over all periods.</param>
public sealed record AttendeeRow(
    KeyStatus Status,
    KeyCondition Condition,
    Attendee? Attendee,
    long Requests,
    long SpentNanos,
    MintedKey? Minted
);

public sealed record AttendeePage(TableQuery Query, int Matches, int Pages, IReadOnlyList<AttendeeRow> Rows);

/// <summary>One page of a workshop's keys with their holders. The database searches, sorts and pages.</summary>
internal sealed class AttendeeTable(Database database, Standings standings, PeopleFilter filter)
{
    public const int PageSize = 25;

    public static IQueryable<Joined> Join(LedgerDb db, Workshop workshop)
    {
        var rows =
            from key in db.Set<KeyRow>()
            where key.Workshop == workshop.Slug
            join attendee in db.Set<Attendee>() on key.Id equals attendee.KeyId into attendees
            from attendee in attendees.DefaultIfEmpty()
            join balance in db.Set<BalanceRow>()
                on new { key.Workshop, KeyId = key.Id } equals new { balance.Workshop, balance.KeyId }
                into balances
            from balance in balances.DefaultIfEmpty()
            select new Joined
            {
                Key = key,
                Attendee = attendee,
                Totals = balance,
                SpentNanos = (long?)balance.CostNanos ?? 0,
            };
        return workshop.Can.MeterCalls
            ? rows
            : rows.LeftJoin(
                db.Set<MintedKey>(),
                row => row.Key.Id,
                minted => minted.KeyId,
                (row, minted) =>
                    new Joined
                    {
                        Key = row.Key,
                        Attendee = row.Attendee,
                        Totals = row.Totals,
                        Minted = minted,
                        SpentNanos = (long?)minted!.TotalNanos ?? 0,
                    }
            );
    }

    public async Task<AttendeePage> ReadAsync(RoomState room, TableQuery query, List<StuckKey> stuck)
    {
        var workshop = room.Workshop;
        var inState = await filter.InStateAsync(room, query.Show, stuck);
        var (matches, pages, page, found) = await database.ReadAsync(async db =>
        {
            var rows = Search(Join(db, workshop), query.Search);
            if (filter.IdsOf(db, workshop, query.Show, inState) is { } shown)
            {
                rows = rows.Where(row => shown.Contains(row.Key.Id));
            }

            var matches = query is { Search: "", Show: "" }
                ? await db.Set<KeyRow>().CountAsync(key => key.Workshop == workshop.Slug)
                : await rows.CountAsync();
            var pages = Math.Max(1, (matches + PageSize - 1) / PageSize);
            var page = Math.Clamp(query.Page, 1, pages);

            // Sorting ids and fetching the page's rows afterwards is several times quicker than sorting whole rows.
            var ids = await Sort(rows, query.Sort)
                .Select(row => row.Key.Id)
                .Skip((page - 1) * PageSize)
                .Take(PageSize)
                .ToListAsync();
            var found = await Join(db, workshop).Where(row => ids.Contains(row.Key.Id)).ToListAsync();
            return (matches, pages, page, found.OrderBy(row => ids.IndexOf(row.Key.Id)).ToList());
        });
        var statuses = await standings.OfKeysAsync(workshop, found.ConvertAll(row => row.Key));
        var shown = found.Zip(statuses, (row, status) =>
            new AttendeeRow(
                status,
                room.Of(status).Condition,
                row.Attendee,
                row.Totals?.Requests ?? 0,
                row.SpentNanos,
                row.Minted
            )
        );
        return new(query with { Page = page }, matches, pages, [.. shown]);
    }

    private static IQueryable<Joined> Search(IQueryable<Joined> rows, string search)
    {
        // A whole key finds its holder too, for when one turns up in public.
        var pattern = NamePattern.For(search);
        var hash = KeySecret.Hash(search);
        return search is ""
            ? rows
            : rows.Where(row =>
                Regex.IsMatch(row.Key.Name + " " + row.Attendee!.SearchText, pattern)
                || row.Key.Display.EndsWith(search)
                || row.Key.Id == search
                || row.Key.SecretHash == hash
            );
    }

    [SuppressMessage("Globalization", "CA1304", Justification = "ToLower becomes SQL.")]
    [SuppressMessage("Globalization", "CA1311", Justification = "ToLower becomes SQL.")]
    private static IOrderedQueryable<Joined> Sort(IQueryable<Joined> rows, string sort)
    {
        IOrderedQueryable<Joined> By<T>(System.Linq.Expressions.Expression<Func<Joined, T>> column) =>
            sort[0] == '-'
                ? rows.OrderByDescending(column).ThenByDescending(row => row.Key.Id)
                : rows.OrderBy(column).ThenBy(row => row.Key.Id);

        // SQLite and PostgreSQL sort nulls to opposite ends, so nulls are replaced by a value.
        return sort.TrimStart('-') switch
        {
            "name" => By(row => row.Key.Name.ToLower()),
            "used" => By(row => (DateTimeOffset?)row.Totals!.LastHeldAt ?? DateTimeOffset.UnixEpoch),
            "requests" => By(row => (long?)row.Totals!.Requests ?? 0),
            "spent" => By(row => row.SpentNanos),
            _ => By(row => row.Key.Id),
        };
    }

    internal sealed class Joined
    {
        public required KeyRow Key { get; init; }

        public Attendee? Attendee { get; init; }

        public BalanceRow? Totals { get; init; }

        public MintedKey? Minted { get; init; }

        /// <summary>Over all periods, by the ledger or in mint mode by the provider.</summary>
        public long SpentNanos { get; init; }
    }
}
