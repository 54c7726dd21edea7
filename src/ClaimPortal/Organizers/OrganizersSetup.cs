using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Organizers.AdminKeys;
using Minter.ClaimPortal.Organizers.Attention;
using Minter.ClaimPortal.Organizers.Audit;
using Minter.ClaimPortal.Organizers.Controls;
using Minter.ClaimPortal.Organizers.Dashboard;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Organizers.Keys;
using Minter.ClaimPortal.Organizers.MintStatus;
using Minter.ClaimPortal.Organizers.Roster;
using Minter.ClaimPortal.Organizers.SignIn;
using Minter.ClaimPortal.Organizers.Usage;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Shared;

namespace Minter.ClaimPortal.Organizers;

internal static class OrganizersSetup
{
    public static IServiceCollection AddOrganizers(this IServiceCollection services) =>
        services
            .AddSingleton<DashboardReader>()
            .AddSingleton<SharedReadings>()
            .AddSingleton<AttendeeTable>()
            .AddSingleton<PeopleFilter>()
            .AddSingleton<AttentionReader>()
            .AddSingleton<StuckPeople>()
            .AddSingleton<Warnings>()
            .AddSingleton<ControlsPages>()
            .AddSingleton<AdjustPages>()
            .AddSingleton<TopUpPages>()
            .AddSingleton<ConsentExport>()
            .AddSingleton<AddressPages>()
            .AddSingleton<ExportLog>()
            .AddSingleton<ClassNeeds>()
            .AddSingleton<RosterPages>()
            .AddSingleton<UploadForms>()
            .AddSingleton<PersonForms>()
            .AddSingleton<GroupPages>()
            .AddSingleton<KeyUsageReader>()
            .AddSingleton<AuditLog>()
            .AddSingleton<WorkshopExports>()
            .AddSingleton<NewKeyPages>()
            .AddSingleton<KeyPages>()
            .AddSingleton<KeyLimitForms>()
            .AddSingleton<KeyAccessForms>()
            .AddSingleton<Effects>()
            .AddSingleton<GroupForms>()
            .AddSingleton<UsagePages>()
            .AddSingleton<MintingPages>()
            .AddSingleton<AdminKeyPages>();

    public static void MapOrganizers(this IEndpointRouteBuilder routes)
    {
        routes.MapAdminSignIn();
        routes.MapDashboard();
        WorkshopExports.Map(routes);

        var admin = routes.MapAdminPages();
        admin.MapGet("/opted-in.csv", AdminVisit.To<ConsentExport>((export, visit) => export.SendAsync(visit)));
        admin.MapGet("/address", AdminVisit.To<AddressPages>((pages, visit) => pages.ShowAsync(visit)));
        admin.MapPost("/address", AdminVisit.To<AddressPages>((pages, visit) => pages.SetAsync(visit)));
        admin.MapGet("/audit", AdminVisit.To<AuditLog>((log, visit) => log.ShowAsync(visit, null)));

        // Bookmarks and open pages still name a key's page by its earlier address.
        MapKey(routes.MapAdminPages("/w/{slug}/keys/{id}"));
        MapKey(routes.MapAdminPages("/w/{slug}/attendees/{id}"));

        var workshop = routes.MapAdminPages("/w/{slug}");
        MapControls(workshop);
        MapClass(workshop);
        workshop.MapGet("/audit", AdminVisit.To<AuditLog>((log, visit) => log.ShowAsync(visit, visit.Workshop)));
        workshop.MapGet("/keys/new", AdminVisit.To<NewKeyPages>((pages, visit) => pages.ShowFormAsync(visit)));
        workshop.MapPost("/keys/new", AdminVisit.To<NewKeyPages>((pages, visit) => pages.CreateAsync(visit)));
        workshop.MapPost(
            "/keys/{id}/decline",
            AdminVisit.To<KeyLimitForms>((forms, visit) => forms.DeclineAsync(visit))
        );
        workshop.MapPost(
            "/keys/{id}/give-back",
            AdminVisit.To<KeyLimitForms>((forms, visit) => forms.GiveBackAsync(visit))
        );
        workshop.MapPost(
            "/keys/{id}/give-back/undo",
            AdminVisit.To<KeyLimitForms>((forms, visit) => forms.UndoGiveBackAsync(visit))
        );
        workshop.MapPost(
            "/keys/{id}/email",
            AdminVisit.To<KeyAccessForms>((forms, visit) => forms.CorrectEmailAsync(visit))
        );
        workshop.MapGet("/usage", AdminVisit.To<UsagePages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapGet("/report", AdminVisit.To<UsagePages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapGet(
            "/report.csv",
            AdminVisit.To<UsagePages>((pages, visit) => pages.ExportAsync(visit, withDays: false))
        );
        workshop.MapGet("/minting", AdminVisit.To<MintingPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapPost("/minting/sync", AdminVisit.To<MintingPages>((pages, visit) => pages.SyncAsync(visit)));
        workshop.MapPost("/minting/retry", AdminVisit.To<MintingPages>((pages, visit) => pages.RetryAsync(visit)));
        workshop.MapPost("/minting/dismiss", AdminVisit.To<MintingPages>((pages, visit) => pages.DismissAsync(visit)));

        var adminKeys = routes.MapAdminPages("/admin-keys");
        adminKeys.MapGet("", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.ShowAsync(visit)));
        adminKeys.MapPost("", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.CreateAsync(visit)));
        adminKeys.MapPost("/{id}/revoke", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.RevokeAsync(visit)));
    }

    private static void MapControls(RouteGroupBuilder workshop)
    {
        workshop.MapGet("/controls", AdminVisit.To<ControlsPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapPost("/adjust", AdminVisit.To<AdjustPages>((pages, visit) => pages.AdjustAsync(visit)));
        workshop.MapPost("/top-up/preview", AdminVisit.To<TopUpPages>((pages, visit) => pages.PreviewAsync(visit)));
        workshop.MapPost("/top-up", AdminVisit.To<TopUpPages>((pages, visit) => pages.TopUpAsync(visit)));
        workshop.MapPost("/top-ups/{id}/undo", AdminVisit.To<TopUpPages>((pages, visit) => pages.UndoAsync(visit)));
        workshop.MapPost("/pause", AdminVisit.To<ControlsPages>((pages, visit) => pages.PauseAsync(visit)));
        workshop.MapPost("/room-code", AdminVisit.To<ControlsPages>((pages, visit) => pages.ChangeCodeAsync(visit)));
        workshop.MapPost("/test-alert", AdminVisit.To<ControlsPages>((pages, visit) => pages.TestAlertAsync(visit)));
        workshop.MapPost(
            "/estimates/{id}",
            AdminVisit.To<ControlsPages>((pages, visit) => pages.CorrectEstimateAsync(visit))
        );

        // Lists of requests link each row to its key.
        workshop.MapGet($"/keys/{LostNodeBook.KeyId}", (RoutedWorkshop at) =>
            Results.Redirect(at.Workshop.ControlsUrl())
        );
    }

    private static void MapClass(RouteGroupBuilder workshop)
    {
        workshop.MapGet("/roster", AdminVisit.To<RosterPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapGet("/roster.csv", AdminVisit.To<RosterPages>((pages, visit) => pages.ExportAsync(visit)));
        workshop
            .MapPost("/groups", AdminVisit.To<GroupForms>((forms, visit) => forms.SaveAsync(visit)))
            .WithMetadata(new LargeForm(UploadForms.MaxFormBytes))
            .WithFormOptions(valueCountLimit: GroupForms.MostFields);
        workshop.MapPost(
            "/groups/delete-empty",
            AdminVisit.To<GroupPages>((pages, visit) => pages.DeleteEmptyAsync(visit))
        );
        workshop.MapGet("/group", AdminVisit.To<GroupPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapPost("/group/rename", AdminVisit.To<GroupPages>((pages, visit) => pages.RenameAsync(visit)));
        workshop.MapPost("/group/delete", AdminVisit.To<GroupPages>((pages, visit) => pages.DeleteAsync(visit)));
        workshop.MapPost("/roster/add", AdminVisit.To<PersonForms>((forms, visit) => forms.AddAsync(visit)));
        workshop.MapPost("/roster/remove", AdminVisit.To<PersonForms>((forms, visit) => forms.RemoveAsync(visit)));

        var uploads = workshop
            .MapGroup("/roster")
            .WithMetadata(new LargeForm(UploadForms.MaxFormBytes))
            .WithFormOptions(valueLengthLimit: UploadForms.MaxFormBytes);
        uploads.MapPost("/preview", AdminVisit.To<UploadForms>((forms, visit) => forms.PreviewAsync(visit)));
        uploads.MapPost("", AdminVisit.To<UploadForms>((forms, visit) => forms.SaveAsync(visit)));
    }

    private static void MapKey(RouteGroupBuilder key)
    {
        key.MapGet("", AdminVisit.To<KeyPages>((pages, visit) => pages.ShowAsync(visit)));
        key.MapPost("", AdminVisit.To<KeyLimitForms>((forms, visit) => forms.SaveAsync(visit)));
        key.MapPost("/top-up", AdminVisit.To<KeyLimitForms>((forms, visit) => forms.TopUpAsync(visit)));
        key.MapPost("/disable", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.SetDisabledAsync(visit, true)));
        key.MapPost("/enable", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.SetDisabledAsync(visit, false)));
        key.MapPost("/rotate", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.RotateAsync(visit)));
        key.MapPost("/revoke", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.RevokeAsync(visit)));
        key.MapPost("/recovery", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.RecoverAsync(visit)));
        key.MapGet("/recovery", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.ShowRecoveryAsync(visit)));
        key.MapPost("/erase", AdminVisit.To<KeyAccessForms>((forms, visit) => forms.EraseAsync(visit)));
    }
}
