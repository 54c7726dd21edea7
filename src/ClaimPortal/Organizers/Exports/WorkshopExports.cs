using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Organizers.Dashboard;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Exports;

/// <summary>A workshop's attendees and requests as CSV.</summary>
internal sealed class WorkshopExports(Database database, ExportLog exports)
{
    public const int BatchSize = 2000;

    public static void Map(IEndpointRouteBuilder routes)
    {
        var pages = routes.MapAdminPages("/w/{slug}");
        pages.MapGet(
            "/attendees.csv",
            (RoutedWorkshop at, bool? consent, AdminSession admin, WorkshopExports exports) =>
                exports.AttendeesAsync(at.Workshop, consent == true, admin)
        );
        pages.MapGet("/usage.csv", (RoutedWorkshop at, AdminSession admin, WorkshopExports exports) =>
            exports.UsageAsync(at.Workshop, admin)
        );
    }

    private async Task<IResult> AttendeesAsync(Workshop workshop, bool onlyOptedIn, AdminSession admin)
    {
        await exports.BeginAsync(workshop, admin, onlyOptedIn ? "export attendees who opted in" : "export attendees");
        return new CsvFile<AttendeeTable.Joined>(
            $"{workshop.Slug}-{(onlyOptedIn ? "opted-in" : "attendees")}.csv",
            last => ReadAttendeesAsync(workshop, onlyOptedIn, last?.Key.Id ?? ""),
            ("key_id", row => row.Key.Id),
            ("name", row => row.Attendee is null ? row.Key.Name : row.Attendee.Name),
            ("email", row => row.Attendee?.Email),
            ("email_verified", row => row.Attendee?.Subject is not null),
            ("provider", row => row.Attendee?.Provider),
            ("subject", row => row.Attendee?.Subject),
            ("first_seen_at", row => row.Attendee?.FirstSeenAt),
            ("last_seen_at", row => row.Attendee?.LastSeenAt),
            ("marketing_opt_in", row => row.Attendee?.OptedInAt is not null),
            ("opted_in_at", row => row.Attendee?.OptedInAt),
            ("opted_in_workshop", row => row.Attendee?.OptedInAt is null ? null : row.Attendee.Workshop),
            ("requests", row => row.Totals?.Requests ?? 0),
            ("spent_usd", row => Nanos.ToDollars(row.SpentNanos)),
            ("limit_usd", row => Nanos.ToDollars(row.Key.LimitUnder(workshop.BudgetNanos))),
            ("disabled", row => row.Key.Disabled),
            ("revoked_at", row => row.Key.RevokedAt),
            ("erased_at", row => row.Attendee?.ErasedAt),
            ("group", row => row.Key.GroupName)
        );
    }

    private async Task<IResult> UsageAsync(Workshop workshop, AdminSession admin)
    {
        await exports.BeginAsync(workshop, admin, "export usage");
        var groups = await GroupLabels.ReadAsync(database, workshop.Slug);
        return new CsvFile<UsageRow>(
            $"{workshop.Slug}-usage.csv",
            last => ReadUsageAsync(workshop, last?.Id ?? ""),
            ("request_id", row => row.Id),
            ("at", row => row.HeldAt),
            ("key_id", row => row.KeyId),
            ("model", row => row.Model),
            ("endpoint", row => row.Endpoint),
            ("input_tokens", row => row.InputTokens),
            ("cache_read_tokens", row => row.CacheReadTokens),
            ("cache_write_tokens", row => row.CacheWriteTokens),
            ("output_tokens", row => row.OutputTokens),
            ("cost_usd", row => Nanos.ToDollars(row.CostNanos)),
            ("provider_cost_usd", row => Nanos.ToDollars(row.ProviderCostNanos)),
            ("outcome", row => row.Outcome.ToString().ToLowerInvariant()),
            ("upstream_status", row => row.UpstreamStatus),
            ("group", row => row.GroupName is { } account ? groups.NameOf(account) : null),
            ("day", row => workshop.Zone().DayOf(row.HeldAt)),
            ("time_zone", _ => workshop.Zone().Name)
        );
    }

    private Task<List<AttendeeTable.Joined>> ReadAttendeesAsync(Workshop workshop, bool onlyOptedIn, string after) =>
        database.ReadAsync(db =>
            AttendeeTable
                .Join(db, workshop)
                .Where(row => row.Key.Id.CompareTo(after) > 0 && (!onlyOptedIn || row.Attendee!.OptedInAt != null))
                .OrderBy(row => row.Key.Id)
                .Take(BatchSize)
                .ToListAsync()
        );

    private Task<List<UsageRow>> ReadUsageAsync(Workshop workshop, string after) =>
        database.ReadAsync(db =>
            db.Set<UsageRow>()
                .Where(row => row.Workshop == workshop.Slug && row.Id.CompareTo(after) > 0)
                .OrderBy(row => row.Id)
                .Take(BatchSize)
                .ToListAsync()
        );
}
