using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.AdminKeys;
using Minter.ClaimPortal.Api.Keys;
using Minter.ClaimPortal.Api.Pages;
using Minter.ClaimPortal.Api.Usage;
using Minter.ClaimPortal.Api.Workshops;
using Minter.ClaimPortal.Minting;
using Minter.Ledger.AdminKeys;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Api;

public static class ApiSetup
{
    public static IServiceCollection AddAdminApi(this IServiceCollection services) => services
        .AddSingleton<KeyDirectory>()
        .AddSingleton<UsageReports>()
        .AddSingleton<RequestLog>()
        .AddSingleton<AdminKeyBook>()
        .AddSingleton<AdminGate>()
        .AddSingleton<AdminKeysApi>()
        .AddSingleton<AdminView>()
        .AddSingleton<CreationPace>()
        .AddSingleton<KeyDesk>()
        .AddSingleton<KeyHandover>()
        .AddSingleton<KeyShapes>()
        .AddSingleton<KeysApi>()
        .AddSingleton<WorkshopsApi>()
        .AddSingleton<UsageApi>()
        .AddSingleton<NewKeyPages>()
        .AddSingleton<KeyPages>()
        .AddSingleton<UsagePages>()
        .AddSingleton<AdminKeyPages>()
        .AddMinting();

    public static IEndpointRouteBuilder MapAdminApi(this IEndpointRouteBuilder routes)
    {
        routes.MapApiRoutes();
        routes.MapApiPages();
        return routes;
    }
}
